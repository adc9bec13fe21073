"""The one rule by which arguments name cities.

A value that is some city's label means that city, and is refused if several cities have it. Any
other value is a city's number. But where the labels are whole numbers themselves, values that are
given together must be all labels or all numbers, and what could be either is refused.
"""

from collections.abc import Hashable, Iterable
from numbers import Real

from ..errors import InputError
from .instance import Instance


def is_city_number(instance: Instance, value: object) -> bool:
    """Whether `value` can be read as the number of a city."""
    return isinstance(value, Real) and 0 <= float(value) < instance.n and value % 1 == 0


def first_double(instance: Instance, values: Iterable[Hashable]) -> Hashable | None:
    """The first value that is the number of one city and the label of another."""
    labels = set(instance.labels or ())
    doubles = (each for each in values if is_city_number(instance, each) and each in labels)
    return next((each for each in doubles if instance.city(each) != each), None)


def require_one_kind(instance: Instance, values: list[Hashable]) -> None:
    """Refuse a number beside a label that looks like one: both were probably meant alike."""
    double = first_double(instance, values)
    if double is None:
        return
    labels = instance.labels or ()
    known = set(labels)
    for value in values:
        if is_city_number(instance, value) and value not in known:
            raise InputError(
                f"{double} is the label of a city, and {value} can only be the number of one. "
                f"Name them all by label: city number {value} is {labels[instance.city(value)]!r}."
            )
