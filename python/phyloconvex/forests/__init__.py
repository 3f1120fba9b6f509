"""Maximum agreement forests, their distances, and the moves and networks that they give."""

from .checking import is_agreement_forest, is_agreement_forest_of
from .listing import BlockShares, block_shares, optimal_forests
from .many import agreement_forest_of
from .moves import Move
from .network import Network
from .result import AgreementForest
from .solving import (
    METHODS,
    REDUCTIONS,
    agreement_forest,
    hybridization_number,
    rspr_distance,
    tbr_distance,
)

__all__ = [
    "METHODS",
    "REDUCTIONS",
    "AgreementForest",
    "BlockShares",
    "Move",
    "Network",
    "agreement_forest",
    "agreement_forest_of",
    "block_shares",
    "hybridization_number",
    "is_agreement_forest",
    "is_agreement_forest_of",
    "optimal_forests",
    "rspr_distance",
    "tbr_distance",
]
