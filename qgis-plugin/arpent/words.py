"""What the plugin says, and in which language."""

from __future__ import annotations

import json
import re
import textwrap
from pathlib import Path

MAX_LINE_CHARACTERS = 90
LEADING_FOLDERS = re.compile(r"^(?:[A-Za-z]:)?[\\/](?:[^:]*[\\/])?(?=[^:\\/]+:)")

_french: dict[str, str] = {}


class Failure(Exception):
    """A job could not be done. Its text is for the user."""


def set_locale(locale: str) -> None:
    """From a name such as `fr_FR`. Any language but French gives English."""
    _french.clear()
    if locale.replace("-", "_").split("_")[0].lower() == "fr":
        _french.update(json.loads((Path(__file__).parent / "locales/fr.json").read_text("utf-8")))


def language() -> str:
    """As the command's `--lang` takes it."""
    return "fr" if _french else "en"


def say(template: str, **values: object) -> str:
    return _french.get(template, template).format(**values)


def in_one_line(text: str) -> str:
    """For the message bar, where the folders of the file at fault would leave no room for the cause."""
    return textwrap.shorten(LEADING_FOLDERS.sub("", text), MAX_LINE_CHARACTERS, placeholder=" …")
