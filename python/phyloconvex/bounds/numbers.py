"""Exact arithmetic for certificates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, total_ordering
from math import isqrt
from typing import Any

#: An int, a `Fraction` or a `Surd`.
Number = Any
_BITS = 256


@total_ordering
@dataclass(frozen=True, eq=False)
class Surd:
    """p + q * sqrt(radicand), for a radicand that is not a square."""

    p: Fraction
    q: Fraction
    radicand: int

    def _lift(self, other: Number) -> Surd:
        return (
            other if isinstance(other, Surd) else Surd(Fraction(other), Fraction(0), self.radicand)
        )

    def __add__(self, other: Number) -> Surd:
        other = self._lift(other)
        return Surd(self.p + other.p, self.q + other.q, self.radicand)

    def __mul__(self, other: Number) -> Surd:
        if not isinstance(other, Surd):
            return Surd(self.p * other, self.q * other, self.radicand)
        return Surd(
            self.p * other.p + self.q * other.q * self.radicand,
            self.p * other.q + self.q * other.p,
            self.radicand,
        )

    __radd__, __rmul__ = __add__, __mul__

    def __rtruediv__(self, other: Number) -> Surd:
        norm = self.p**2 - self.q**2 * self.radicand
        return Surd(self.p / norm, -self.q / norm, self.radicand) * self._lift(other)

    def __eq__(self, other: object) -> bool:
        other = self._lift(other)
        return (self.p, self.q) == (other.p, other.q)

    def __lt__(self, other: Number) -> bool:
        difference = self + -1 * other
        p, q = difference.p, difference.q
        return bool(p * abs(p) + q * abs(q) * self.radicand < 0)

    def __float__(self) -> float:
        return float(self.p + self.q * Fraction(isqrt(self.radicand << 2 * _BITS), 1 << _BITS))


@dataclass(frozen=True)
class Rate:
    """The positive number whose power of `degree` is `power`."""

    power: Number
    degree: int = 1

    @cached_property
    def interval(self) -> tuple[Fraction, Fraction]:
        """Rational numbers just below and above the rate."""
        if self.degree == 1:
            return self.power, self.power
        low, high = Fraction(0), Fraction(int(float(self.power)) + 2)
        for _ in range(_BITS):
            middle = (low + high) / 2
            low, high = (low, middle) if self.power < middle**self.degree else (middle, high)
        return low, high

    def __float__(self) -> float:
        return float(self.interval[0])

    def proves_at_most_one(self, terms: Iterable[tuple[int, Number]]) -> bool:
        """Whether the sum of `coefficient * rate ** exponent` is certainly at most 1.

        Exponents are first reduced below `degree`, so that a sum of exactly 1 cancels.
        """
        reduced: dict[int, Number] = defaultdict(int, {0: -1})
        for exponent, coefficient in terms:
            turns, rest = divmod(exponent, self.degree)
            for _ in range(abs(turns)):
                coefficient = coefficient * (self.power if turns > 0 else 1 / self.power)
            reduced[rest] += coefficient
        return bool(
            sum(value * self.interval[value > 0] ** exponent for exponent, value in reduced.items())
            <= 0
        )
