"""The one check of a reading against its source.

A reader enters every part of its source in an `Account`: each line, column, key, layer or feature.
It then gives each part a `Role`, and notes what it had to guess and which options it honoured.
`findings` compares that with the source, and decides what to say. A part that a reader
forgets has no role, and so gets a warning: silence must be earned.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import islice
from typing import Any

NO_OPTION = "Only the lengths count here. Remove what does not matter, to silence this"

_MOST_WARNED, _MOST_LISTED = 6, 60  # names in one warning, and in an instance's `reading`
_ROWS_COMPARED = 2000  # with a line that was left out


class Role(Enum):
    """Why a part was left out. All such parts are listed in the instance's `reading`."""

    HARMLESS = auto()  # the format, or the user's choice of columns, says that it has no effect
    EXTRA = auto()  # the user's own; it warns if its name or its values look like a constraint
    NOTE = auto()  # a title or a comment; it warns if it has the shape of the rows that were used
    RIVAL = auto()  # it could be data, or could change the problem; it always warns


@dataclass
class Parts:
    """All parts of one kind in a source, such as the columns of a table."""

    kind: str
    keys: Collection[Any]
    remedy: str = NO_OPTION
    name: Callable[[Any], object] = str
    values: Callable[[Any], Sequence[Any]] = lambda key: ()  # a column's cells, or a line's
    used: set[Any] = field(default_factory=set)
    left: dict[Any, Role] = field(default_factory=dict)

    def use(self, keys: Iterable[Any]) -> None:
        """These parts went into the instance."""
        self.used.update(keys)

    def leave(self, keys: Iterable[Any], role: Role) -> None:
        """These parts did not, unless they are used too. The first role that a part gets stays."""
        for key in keys:
            self.left.setdefault(key, role)

    def unused(self) -> list[Any]:
        """In the order of the source."""
        return [key for key in self.keys if key not in self.used]

    def could_matter(self, keys: list[Any]) -> list[Any]:
        """Those of these unused parts that the user must hear of."""
        from .suspects import RowShape, looks_like_constraint

        notes = {key for key in keys if self.left.get(key) is Role.NOTE}
        if notes:
            used = (key for key in self.keys if key in self.used)
            shape = RowShape([self.values(key) for key in islice(used, _ROWS_COMPARED)])

        def matters(key: Any) -> bool:
            role = self.left.get(key)
            if role is Role.EXTRA:
                return looks_like_constraint(self.name(key), self.values(key))
            if key in notes:
                return shape.fits(self.values(key))
            return role is not Role.HARMLESS

        return list(filter(matters, keys))


@dataclass
class Account:
    """What a reader did with one source."""

    all_parts: list[Parts] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    honoured: set[str] = field(default_factory=set)  # the options that apply to this source
    assumed_two_way: bool = False  # whether a list of roads was read so without being told

    def parts(self, kind: str, keys: Collection[Any], *details: Any, **named: Any) -> Parts:
        """Enter parts of the source. See `Parts` for the details."""
        self.all_parts.append(Parts(kind, keys, *details, **named))
        return self.all_parts[-1]

    def leave(self, kind: str, names: Iterable[Any], role: Role, remedy: str = NO_OPTION) -> None:
        """Enter parts that are all left out for one reason."""
        keys = dict.fromkeys(names)
        self.parts(kind, keys, remedy).leave(keys, role)

    def honour(self, *options: str) -> None:
        """These options of `load` apply to this source."""
        self.honoured.update(options)

    def doubt(self, message: str) -> None:
        """Something that the user should look at."""
        self.doubts.append(message)

    def guess(self, chosen: str, other: str, option: str, value: object) -> None:
        """Say which of two readings was taken, and how to get the other."""
        self.doubt(f"This was read as {chosen}. If it is {other}, set {setting(option, value)}.")


def setting(option: str, value: object) -> str:
    """An option as it is written in Python, and as a flag."""
    flag = option.replace("_", "-")
    if isinstance(value, bool):
        return f"{option}={value} (--{flag if value else 'no-' + flag})"
    if isinstance(value, list | tuple):
        value = ",".join(map(str, value))
    shown = f'"{value}"' if isinstance(value, str) else value
    return f"{option}={shown} (--{flag} {shown if ' ' in str(value) else value})"


def findings(account: Account, options: dict[str, Any]) -> tuple[list[str], str]:
    """The warnings that a reading deserves under the user's `options`, and what went unused."""
    warnings = list(account.doubts)
    unused_names: dict[str, list[object]] = {}
    for parts in account.all_parts:
        unused = parts.unused()
        if not unused:
            continue
        unused_names.setdefault(parts.kind, []).extend(map(parts.name, unused))
        if suspects := parts.could_matter(unused):
            named = _listing(parts.kind, map(parts.name, suspects), _MOST_WARNED, repr)
            warnings.append(
                f"The {named} went unused, but could change the problem. {parts.remedy}."
            )
    for option, value in options.items():
        if option not in account.honoured:
            remedy = _OTHER_WAYS.get(option, "Drop it")
            warnings.append(f"{setting(option, value)} has no effect on this input. {remedy}.")
    listed = (_listing(kind, names, _MOST_LISTED, str) for kind, names in unused_names.items())
    return list(dict.fromkeys(warnings)), "; ".join(listed)


_OTHER_WAYS = {
    "directed": "It applies to lists of roads; symmetrize merges the two directions of a matrix",
    "sheet": "It applies to workbooks and to files with layers, so drop it",
    "columns": "This format has no such choice, so drop it",
}


def _listing(kind: str, names: Iterable[object], most: int, shown: Callable[[str], str]) -> str:
    distinct = list(dict.fromkeys(map(str, names)))
    short = (" ".join(name.split())[:60] for name in distinct[:most])
    printable = ("".join(filter(str.isprintable, name)) for name in short)
    rest = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return f"{kind} {', '.join(map(shown, printable))}{rest}"
