"""What `arpent.check` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """Something that was repaired, skipped or doubted. The fields are those of `arpent check --json`."""

    code: str
    severity: Literal["info", "warning", "error"]
    message: str
    file: str | None
    """Relative to the dataset, with `/` between folders and archives."""
    line: int | None
    """The line in EDIGÉO, or the record in SDTS, counted from 1."""
    feuille: str | None
    uid: str | None
    x: float | None
    y: float | None

    def __str__(self) -> str:
        text = f"{self.message} [{self.code}]"
        if self.file is None:
            return text
        if self.line is None:
            return f"{self.file}: {text}"
        return f"{self.file}:{self.line}: {text}"
