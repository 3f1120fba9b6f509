"""Exact distances between phylogenetic trees, and streams of convex characters and matchings.

- Trees: `Tree`, `read_trees`, `iter_trees` and `read_tree`. Wherever a tree is expected, Newick
    text or anything that `Tree.from_object` takes works too.
- Distances: `tbr_distance` (tree bisection and reconnection), `rspr_distance` (rooted subtree prune
    and regraft), `hybridization_number` and `mp_distance` (maximum parsimony).
- Their witnesses, or bounds within a time limit: `agreement_forest` and `optimal_character`.
- What happened: a forest's `moves()` and `network()`, `optimal_forests` and `block_shares`.
- Where many trees agree: `agreement_forest_of`.
- Many pairs: `distance_matrix` and `solve_pairs`.
- Counting, listing and sampling: `ConvexCharacters` and `Matchings`, each a `Family`.
- One character on one tree: `parsimony_score`, `is_convex` and `optimal_extension`.
- Pictures are in `phyloconvex.plot`, and the growth bounds in `phyloconvex.bounds`.

Errors derive from `PhyloconvexError`. Every public name and argument keeps working in later
releases.

Examples:
    >>> import phyloconvex as pc
    >>> a, b = "(((a,b),c),(d,e));", "(((a,d),c),(b,e));"
    >>> pc.tbr_distance(a, b)
    2
    >>> pc.agreement_forest(a, b).blocks
    (('a', 'c', 'd'), ('b',), ('e',))
"""

from typing import TYPE_CHECKING

from ._native import VERSION, Character, Matching, simd_level
from ._progress import Progress
from .errors import (
    CheckpointError,
    ClusterError,
    InexactError,
    InternalError,
    LimitError,
    MissingExtraError,
    OptionError,
    ParseError,
    PhyloconvexError,
    PhyloconvexWarning,
    TimeLimitError,
    TreeError,
)
from .families import ConvexCharacters, Matchings
from .families.base import Family
from .forests import (
    AgreementForest,
    BlockShares,
    Move,
    Network,
    agreement_forest,
    agreement_forest_of,
    block_shares,
    hybridization_number,
    is_agreement_forest,
    is_agreement_forest_of,
    optimal_forests,
    rspr_distance,
    tbr_distance,
)
from .parsimony import OptimalCharacter, mp_distance, optimal_character
from .reading import iter_trees, read_tree, read_trees
from .scores import (
    Extension,
    is_convex,
    natural_covering_extension,
    natural_partial_extension,
    optimal_extension,
    parsimony_score,
    parsimony_scores,
)
from .tree import CoreTree, Tree

if TYPE_CHECKING:
    from .batch import DistanceMatrix, PairResult, distance_matrix, solve_pairs

__version__ = VERSION

__all__ = [
    "AgreementForest",
    "BlockShares",
    "Character",
    "CheckpointError",
    "ClusterError",
    "ConvexCharacters",
    "CoreTree",
    "DistanceMatrix",
    "Extension",
    "Family",
    "InexactError",
    "InternalError",
    "LimitError",
    "Matching",
    "Matchings",
    "MissingExtraError",
    "Move",
    "Network",
    "OptimalCharacter",
    "OptionError",
    "PairResult",
    "ParseError",
    "PhyloconvexError",
    "PhyloconvexWarning",
    "Progress",
    "TimeLimitError",
    "Tree",
    "TreeError",
    "agreement_forest",
    "agreement_forest_of",
    "block_shares",
    "distance_matrix",
    "hybridization_number",
    "is_agreement_forest",
    "is_agreement_forest_of",
    "is_convex",
    "iter_trees",
    "mp_distance",
    "natural_covering_extension",
    "natural_partial_extension",
    "optimal_character",
    "optimal_extension",
    "optimal_forests",
    "parsimony_score",
    "parsimony_scores",
    "read_tree",
    "read_trees",
    "rspr_distance",
    "simd_level",
    "solve_pairs",
    "tbr_distance",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # These import numpy, which takes longer than solving most pairs.
        from importlib import import_module

        if name in ("bounds", "plot"):
            return import_module(f".{name}", __name__)
        if name in __all__:
            return getattr(import_module(".batch", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
