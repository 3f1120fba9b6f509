site_name: phyloconvex
site_description: Exact distances between phylogenetic trees
site_dir: target/site
strict: true

theme:
  name: material
  # Pages load nothing from other sites.
  font: false
  features: [content.code.copy, navigation.sections]

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Guides:
      - Polytomies, weak edges and roots: polytomies.md
      - Moves and networks: history.md
      - Pictures: pictures.md
      - Batches: batches.md
      - Files and names: formats.md
  - Reference:
      - Python API: api.md
      - Command line: cli.md
  - Methods:
      - Agreement forests: forests.md
      - Parsimony distance: parsimony.md
      - The paper: paper.md
      - Benchmarks: benchmarks.md
      - Bibliography: bibliography.md
  - Architecture: architecture.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
