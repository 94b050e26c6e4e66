"""Rewrites the tables of options and of finding codes in docs/ from the manifests and the source."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# A table follows a comment that says what it lists, such as `<!-- options limits open -->` or `<!-- codes G -->`.
TABLE = re.compile(r"^(<!-- (options|codes) (.*) -->\n)(?:\|.*\n)*", re.MULTILINE)


def table(header: list[str], rows: list[list[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |\n" for row in [header, *rows]]
    lines.insert(1, "|" + "---|" * len(header) + "\n")
    return "".join(lines)


def option_table(manifest: str, kind: str) -> str:
    options = tomllib.loads((ROOT / "plugin-manifest" / f"{manifest}.toml").read_text())[f"{kind}_options"]
    rows = [
        [f"`{it['name']}`", ", ".join(it.get("values", [it["type"]])), it.get("default", ""), it["description"]]
        for it in options
    ]
    return table(["Option", "Values", "Default", "Effect"], rows)


def codes() -> list[list[str]]:
    """The id, the severity and the title of every code."""
    source = "".join(path.read_text() for path in (ROOT / "src/diag/codes").glob("*.rs"))
    found = re.findall(r'^    (\w\d{3}) \w+ (\w+) "(.*)"', source, re.MULTILINE)
    return sorted([code, severity.lower(), title] for code, severity, title in found)


def updated(page: str) -> str:
    def rewrite(match: re.Match[str]) -> str:
        comment, subject, selection = match.groups()
        if subject == "options":
            return comment + option_table(*selection.split())
        return comment + table(["Code", "Severity", "Meaning"], [row for row in codes() if row[0][0] == selection])

    return TABLE.sub(rewrite, page)


if __name__ == "__main__":
    for path in (ROOT / "docs").glob("*.md"):
        path.write_text(updated(path.read_text()))
