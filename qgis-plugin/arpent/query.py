"""Reads what is typed in the locator bar: `Luxiol AK 89`, `AK89` or `25354000AK0089`."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

CODE = r"\d[0-9AB]\d{3}"
PARCEL_ID = re.compile(
    r"(?P<commune>(?:\d[0-9AB])?\d{3})(?P<prefix>\d{3})(?P<section>[0-9A-Z]{2})(?P<number>\d{4})",
)
# Alsace and Moselle number their sections.
REFERENCE = re.compile(
    r"(?:(?P<commune>.*?) )??(?:(?P<prefix>\d{3}) )?(?P<section>[0A-Z]?[A-Z]|\d\d?(?= )) ?(?P<number>\d{1,4})",
)
FILLERS = re.compile(r"\b(?:SECTION|PARCELLE|PARCEL|NUMERO)\b")
SPELLINGS = {"SAINT": "ST", "SAINTE": "STE", "L": "", "LA": "", "LE": "", "LES": "", "ARRONDISSEMENT": ""}


@dataclass(frozen=True)
class Query:
    commune: str
    """A code, the beginning of a name, or nothing."""
    prefix: str | None
    section: str
    number: str

    def idu_pattern(self) -> str:
        """For LIKE. The search goes by `IDU`, which is what people edit, and not by the fields derived from it."""
        return f"___{self.prefix or '___'}{self.section}{self.number}"

    def fit(self, code: str, name: str) -> float:
        """How well a commune answers, from 0 (not at all) to 1. Its code lacks the department if that is unknown."""
        if not self.commune:
            return 0.5
        if re.fullmatch(rf"{CODE}|\d{{3}}", self.commune):
            return 1.0 if code.endswith(self.commune) or (len(code) == 3 and self.commune.endswith(code)) else 0.0
        wanted = name_key(self.commune)
        known = name_key(name)
        if wanted == known:
            return 1.0
        return 0.5 if f" {wanted}" in f" {known}" else 0.0


def parse(text: str) -> Query | None:
    words = " ".join(FILLERS.sub(" ", plain(re.sub(r"(?i)\bn[°º]", " ", text))).split())
    match = PARCEL_ID.fullmatch(words.replace(" ", "")) or REFERENCE.fullmatch(words)
    if match is None:
        return None
    return Query(match["commune"] or "", match["prefix"], match["section"].zfill(2), match["number"].zfill(4))


def reference(idu: str) -> str:
    """`AK 89` for `354000AK0089`, with the prefix of an absorbed commune if there is one."""
    prefix = "" if idu[3:6] == "000" else idu[3:6]
    return f"{prefix} {idu[6:8].removeprefix('0')} {idu[8:].lstrip('0') or '0'}".strip()


def plain(text: str) -> str:
    """In capitals, without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.upper().replace("Œ", "OE").replace("Æ", "AE"))
    letters = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[^0-9A-Z]+", " ", letters).strip()


def name_key(name: str) -> str:
    """What is left of a name however it is spelt: `PARIS 3` for both `Paris 3e` and `PARIS 03`."""
    words = (re.sub(r"^0*(\d+)(?:E|ER|EME)?$", r"\1", SPELLINGS.get(word, word)) for word in plain(name).split())
    return " ".join(filter(None, words))
