"""Benchmarks. `python -m benches --help` lists them."""
