"""Distances between many pairs of trees."""

from .compute import distance_matrix
from .matrix import DistanceMatrix
from .stream import PairResult, solve_pairs

__all__ = ["DistanceMatrix", "PairResult", "distance_matrix", "solve_pairs"]
