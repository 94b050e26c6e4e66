"""Exceptions and warnings. The native module finds these classes by name."""

from __future__ import annotations


class Error(Exception):
    """A failure that stops a whole job. Its message names the file and the place."""

    file: str | None
    """The file at fault, if there is one. Within a dataset, it is relative to the dataset."""
    line: int | None
    """The line of that file in EDIGÉO, or the record in SDTS, counted from 1."""

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.file = file
        self.line = line


class FileError(Error, OSError):
    """A file could not be read or written."""


class DamagedError(Error):
    """The input is cut, incomplete or corrupt."""


class OptionError(Error, ValueError):
    """An option does not exist, or has a value that cannot be used."""


class UnsuitableError(Error):
    """The data is sound, but cannot be opened or written as asked."""


class DataWarning(UserWarning):
    """Something was repaired, skipped or doubted. After a read, the layer FINDINGS has the details."""
