"""Arrays of fractions. They hold Python's integers, so nothing rounds or overflows."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from .._runtime import Array
from .reading import fraction, require

_MOST_BITS = 10_000  # of a denominator. That of a float has at most 1,075.


@dataclass(frozen=True)
class Fractions:
    """Fractions with one denominator, which is positive."""

    numerators: Array
    denominator: int = 1

    @classmethod
    def of_wholes(cls, values: Array) -> "Fractions":
        """The values of an array of integers."""
        return cls(values.astype(object))

    @classmethod
    def of_floats(cls, values: Array) -> "Fractions":
        """A finite float is a whole number of 53 bits, times a power of two."""
        mantissas, exponents = np.frexp(values)
        digits = np.ldexp(mantissas, 53).astype(np.int64).astype(object)
        lowest = int(exponents.min(initial=53))
        return cls(digits << (exponents - lowest).astype(object), 1 << (53 - lowest))

    @classmethod
    def of_texts(cls, texts: Any) -> "Fractions":
        """The numbers that texts such as "-3/2" stand for."""
        values = {text: fraction(text) for text in set(texts)}
        common = 1
        for value in values.values():
            common = math.lcm(common, value.denominator)
            require(common.bit_length() <= _MOST_BITS, "the fractions are too long")
        numerators = {text: int(value * common) for text, value in values.items()}
        return cls(np.array([numerators[text] for text in texts], object), common)

    def __len__(self) -> int:
        return len(self.numerators)

    def __getitem__(self, chosen: Array) -> "Fractions":
        return Fractions(self.numerators[chosen], self.denominator)

    def __add__(self, other: "Fractions") -> "Fractions":
        common = math.lcm(self.denominator, other.denominator)
        return Fractions(self._over(common) + other._over(common), common)

    def __sub__(self, other: "Fractions") -> "Fractions":
        common = math.lcm(self.denominator, other.denominator)
        return Fractions(self._over(common) - other._over(common), common)

    def __mul__(self, factor: Fraction) -> "Fractions":
        return Fractions(self.numerators * factor.numerator, self.denominator * factor.denominator)

    def _over(self, denominator: int) -> Array:
        """The numerators over a multiple of the denominator."""
        factor = denominator // self.denominator
        return self.numerators if factor == 1 else self.numerators * factor

    def total(self) -> Fraction:
        """Their sum."""
        return Fraction(sum(self.numerators.tolist()), self.denominator)

    def floors(self) -> Array:
        """Each one rounded down, as Python's integers."""
        return self.numerators // self.denominator

    def floats(self) -> Array:
        """The float that is nearest to each."""
        return (self.numerators / self.denominator).astype(np.float64)
