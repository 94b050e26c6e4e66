"""Python values as the drivers' options."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Union

from ._errors import OptionError

Path = Union[str, os.PathLike[str]]
Scalar = Union[Path, bool, int, float, datetime.date]
Option = Union[Scalar, Iterable[Scalar], Mapping[str, Scalar], None]


def settings(options: Mapping[str, Option]) -> list[tuple[str, str]]:
    """`None` leaves an option at its default."""
    pairs = []
    for name, value in options.items():
        if value is None:
            continue
        word = text(value)
        # To a driver an empty list of communes means all of them, where a script means none.
        if not word and not isinstance(value, str):
            raise OptionError(f"{name} is empty: give it a value, or None for the default")
        pairs.append((name, word))
    return pairs


def text(value: Option) -> str:
    if isinstance(value, bool):
        return "YES" if value else "NO"
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return ",".join(f"{key}={text(item)}" for key, item in value.items())
    if isinstance(value, Iterable):
        return ",".join(text(item) for item in value)
    return str(value)
