"""Python values as the drivers' options."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Union

Path = Union[str, os.PathLike[str]]
Scalar = Union[Path, bool, int, float, datetime.date]
Option = Union[Scalar, Iterable[Scalar], Mapping[str, Scalar], None]


def settings(options: Mapping[str, Option]) -> list[tuple[str, str]]:
    """`None` leaves an option at its default."""
    return [(name, text(value)) for name, value in options.items() if value is not None]


def text(value: Option) -> str:
    if isinstance(value, bool):
        return "YES" if value else "NO"
    if isinstance(value, (str, os.PathLike)):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return ",".join(f"{key}={text(item)}" for key, item in value.items())
    if isinstance(value, Iterable):
        return ",".join(text(item) for item in value)
    return str(value)
