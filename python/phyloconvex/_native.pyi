from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "FAMILY_MEMORY_LIMIT",
    "MOST_TAXA_OF_MANY",
    "ROOTED_TIPPING_POINT",
    "SOLVER_MEMORY_LIMIT",
    "UNROOTED_TIPPING_POINT",
    "VERSION",
    "Batch",
    "Character",
    "Cursor",
    "Family",
    "Items",
    "Matching",
    "OtherForests",
    "Reader",
    "Tree",
    "agreement_forest",
    "agreement_forest_of",
    "dropped_near_misses",
    "extension",
    "is_agreement_forest",
    "legality_step",
    "match_names",
    "metrics",
    "moves",
    "natural_extension",
    "network",
    "normal_form",
    "optimal_character",
    "resolutions",
    "restore_character",
    "restore_matching",
    "score",
    "scores",
    "simd_level",
]

VERSION: str
UNROOTED_TIPPING_POINT: float
ROOTED_TIPPING_POINT: float
MOST_TAXA_OF_MANY: list[int]
FAMILY_MEMORY_LIMIT: int
SOLVER_MEMORY_LIMIT: int

# A solver's lower bound, blocks, their Newick, softness, rerooted second tree and counts.
_ForestReply: TypeAlias = tuple[
    int, list[list[str]], list[str], bool, Tree | None, list[tuple[str, int]]
]

@final
class Tree:
    @staticmethod
    def parse(text: str) -> Tree: ...
    @staticmethod
    def parse_noting(text: str) -> tuple[Tree, list[str], list[str]]: ...
    @staticmethod
    def random(taxa: int, seed: int) -> Tree: ...
    @staticmethod
    def from_nodes(
        nodes: Iterable[tuple[int, str, float | None, list[str]]],
        ancestors: list[str] | None = None,
        keep_ancestors: bool = False,
    ) -> Tree: ...
    def described(self, name: str | None, origin: str | None, rooted: bool | None) -> Tree: ...
    def restored(self, has_root: bool, supports: list[tuple[int, list[float]]]) -> Tree: ...
    def unwritten_supports(self) -> list[tuple[int, list[float]]]: ...
    @property
    def name(self) -> str | None: ...
    @property
    def origin(self) -> str | None: ...
    @property
    def rooted(self) -> bool | None: ...
    @property
    def has_root(self) -> bool: ...
    @property
    def is_rooted(self) -> bool: ...
    @property
    def taxon_count(self) -> int: ...
    @property
    def root_degree(self) -> int: ...
    @property
    def is_binary(self) -> bool: ...
    @property
    def memory(self) -> int: ...
    def taxa(self) -> tuple[str, ...]: ...
    def parents(self) -> list[int | None]: ...
    def leaves(self) -> list[int]: ...
    def positions(self, names: list[str]) -> list[int]: ...
    def to_newick(self, annotated: bool) -> str: ...
    def restrict(self, names: list[str]) -> Tree: ...
    def rooted_on(self, outgroup: list[str]) -> Tree: ...
    def renamed(self, names: list[str]) -> Tree: ...
    def as_rooted(self) -> Tree: ...
    def as_unrooted(self) -> Tree: ...
    def rooted_above(self, node: int) -> Tree: ...
    def rooted_at(self, node: int) -> Tree: ...
    def rooted_at_midpoint(self) -> Tree: ...
    def collapsed(
        self, support: float | None, length: float | None, field: int | None, scale: float
    ) -> Tree: ...
    def greatest_support(self, field: int | None) -> float: ...
    def short_edges(self, rooted: bool, most: float) -> tuple[int, float]: ...
    def resolved(self, seed: int) -> Tree: ...
    def core(self) -> tuple[list[tuple[int, int]], list[int]]: ...
    def mutation_edges(self, states: list[int]) -> list[bool] | None: ...
    def has_topology_of(self, other: Tree) -> bool: ...
    def topology_hash(self) -> int: ...

@final
class Reader:
    def __new__(cls, file: str, stem: str, keep_ancestors: bool) -> Reader: ...
    def feed(self, text: str) -> None: ...
    def close(self) -> None: ...
    @property
    def last_name(self) -> str | None: ...
    @property
    def other_content(self) -> str | None: ...
    def take_notes(self) -> tuple[list[str], list[str]] | None: ...
    def next_tree(self) -> Tree | None: ...

@final
class Character:
    """A partition of taxa into states, as `ConvexCharacters` and `optimal_character` give it.

    `len()` is the number of states, and `str()` is text such as `a,b|c`. Characters are hashable
    and picklable, and are equal when they have the same blocks in any order.

    Examples:
        >>> import phyloconvex as pc
        >>> character = next(iter(pc.ConvexCharacters("((a,b),(c,d));", min_taxa=2)))
        >>> str(character), len(character), character.labels
        ('a,b|c,d', 2, (0, 0, 2, 2))
    """
    @property
    def taxa(self) -> tuple[str, ...]:
        """The taxon names, in the order of `labels`."""
    @property
    def blocks(self) -> tuple[tuple[str, ...], ...]:
        """The taxa of each state, in the order of `taxa`."""
    @property
    def labels(self) -> tuple[int, ...]:
        """For each taxon, the position of the first taxon in its state. It is a row of a batch."""
    def __len__(self) -> int: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Matching:
    """A set of edges of which no two meet, as `Matchings` gives it.

    `len()` is the number of matched edges. Matchings are hashable and picklable.

    Examples:
        >>> import phyloconvex as pc
        >>> _, matching = pc.Matchings("((a,b),(c,d));")
        >>> matching.edges, matching.flags, str(matching.character())
        (((0, 1),), (True,), 'a,b|c,d')
    """
    @property
    def edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """The matched edges, in the order of the family's `edges`."""
    @property
    def flags(self) -> tuple[bool, ...]:
        """One row of a batch: a boolean for each of the family's `edges`."""
    def character(self) -> Character:
        """The covering convex character whose mutation edges are this matching.

        Returns:
            A character with one state more than there are matched edges.

        Raises:
            TreeError: The family came from an edge list, which has no taxa.
        """
    def two_state(self) -> Character:
        """The red and blue character that changes colour at each matched edge.

        Returns:
            A character with two states, or one if no edge is matched.

        Raises:
            TreeError: The family came from an edge list, which has no taxa.
        """
    def __len__(self) -> int: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Family:
    @staticmethod
    def characters(
        tree: Tree,
        taxa: tuple[str, ...],
        min_taxa: int,
        states: tuple[int, int, int] | None,
        covering: bool,
        memory_limit: int,
    ) -> Family: ...
    @staticmethod
    def matchings(
        edges: tuple[Any, ...],
        numbered: list[tuple[int, int]],
        tree: Tree | None,
        legal: int | None,
        memory_limit: int,
    ) -> Family: ...
    @property
    def entry_bytes(self) -> int: ...
    @property
    def width(self) -> int: ...
    def count(self) -> int: ...
    def get(self, rank: int) -> Any: ...
    def contains(self, row: list[int]) -> bool: ...
    def rank(self, row: list[int]) -> int | None: ...
    def sample(self, draws: int, seed: int, start: int, step: int, count: int) -> list[Any]: ...

@final
class Cursor:
    def __new__(cls, family: Family, start: int, count: int) -> Cursor: ...
    @property
    def left(self) -> int: ...
    def fill(self, out: NDArray[np.uint8], wanted: int) -> int: ...

@final
class Items:
    def __new__(cls, family: Family, start: int, count: int, source: object) -> Items: ...
    def __iter__(self) -> Items: ...
    def __next__(self) -> Any: ...

@final
class Batch:
    def __new__(
        cls, trees: Sequence[Tree], metric: str, common_taxa: bool, rerooted: int | None
    ) -> Batch: ...
    def representatives(self) -> list[int]: ...
    def taxon_sets(self) -> list[int]: ...
    def check_pair(self, first: int, second: int) -> bool: ...
    def solve(
        self,
        pairs: tuple[str, list[int], list[int]],
        ranges: list[tuple[int, int]],
        limits: tuple[float | None, int, int],
        deliver: Callable[[NDArray[np.int64]], object],
    ) -> None: ...

def match_names(names: Sequence[str], others: Sequence[str]) -> list[int | None]: ...
def normal_form(name: str) -> str: ...
def dropped_near_misses(trees: Sequence[Tree]) -> str | None: ...
def simd_level() -> str:
    """The vector instructions in use, which are chosen at run time.

    Setting the environment variable `PHYLOCONVEX_SIMD` to `avx2` or `portable` lowers the level.
    Results do not depend on it.

    Returns:
        One of `"avx512"`, `"avx2"` and `"portable"`, which is SSE2 or NEON.
    """

def metrics() -> list[tuple[str, str, str, bool, int | None, bool]]: ...
def restore_character(taxa: tuple[str, ...], states: list[int]) -> Character: ...
def restore_matching(
    edges: tuple[Any, ...], flags: bytes, core: tuple[tuple[str, ...], list[int]] | None
) -> Matching: ...
def legality_step(
    legal: int, first: tuple[bool, int, int], second: tuple[bool, int, int], marked: bool
) -> tuple[bool, int, int] | None: ...
def score(tree: Tree, states: list[int]) -> int: ...
def scores(tree: Tree, rows: NDArray[Any], missing: list[int]) -> NDArray[np.int64]: ...
def extension(tree: Tree, states: list[int]) -> list[int]: ...
def natural_extension(tree: Tree, states: list[int]) -> list[int | None] | None: ...
def is_agreement_forest(
    a: Tree, others: list[Tree], blocks: list[list[str]], problem: object
) -> bool: ...
def agreement_forest(
    a: Tree, b: Tree, problem: object, search: object, limits: object
) -> _ForestReply: ...
def agreement_forest_of(
    a: Tree, others: list[Tree], problem: object, limits: object
) -> _ForestReply: ...
def resolutions(a: Tree, b: Tree, blocks: list[list[str]], problem: object) -> list[Tree]: ...
def moves(
    a: Tree, b: Tree, blocks: list[list[str]], problem: object
) -> tuple[list[str], list[tuple[list[list[int]], int, bool, Tree]]]: ...
def network(
    a: Tree, b: Tree, blocks: list[list[str]], problem: object
) -> tuple[list[str], list[list[int]], str]: ...

@final
class OtherForests:
    def __new__(
        cls, a: Tree, b: Tree, blocks: list[list[str]], problem: object
    ) -> OtherForests: ...
    @property
    def is_exhausted(self) -> bool: ...
    def get(self, number: int, limits: object) -> tuple[list[list[str]], list[str]] | None: ...

def optimal_character(
    a: Tree, b: Tree, request: object, limits: object
) -> tuple[Character, tuple[int, int], int, str, list[tuple[str, int]]]: ...
