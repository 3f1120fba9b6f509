"""Maximum agreement forests, their distances, and the moves and networks that they give."""

from .listing import BlockShares, block_shares, optimal_forests
from .moves import Move
from .network import Network
from .result import AgreementForest
from .solving import (
    METHODS,
    REDUCTIONS,
    agreement_forest,
    hybridization_number,
    is_agreement_forest,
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
    "block_shares",
    "hybridization_number",
    "is_agreement_forest",
    "optimal_forests",
    "rspr_distance",
    "tbr_distance",
]
