"""The catalogue of translations is held to the source."""

import re
import tomllib

import pytest
import update_reference
from support import ROOT

LITERAL = r'"((?:[^"\\]|\\.)*)"'
CALL = re.compile(rf"(?:\bmessage!\(|\bsay!\(\s*[\w.:]+,)\s*{LITERAL}", re.S)
CLAP_HELP = "Print version. Print this message or the help of the given subcommand(s)"
CATALOGUES = sorted((ROOT / "locales/fr").glob("*.toml"))


def unescaped(literal):
    joined = re.sub(r"\\\n\s*", "", literal)
    return re.sub(r"\\(.)", lambda match: {"n": "\n"}.get(match[1], match[1]), joined)


def templates():
    found = {title for _, _, title in update_reference.codes()}
    for path in (ROOT / "src").rglob("*.rs"):
        code = re.sub(r"^\s*//.*", "", path.read_text(), flags=re.M).split("#[cfg(test)]\nmod tests {")[0]
        found |= {unescaped(literal) for literal in CALL.findall(code)}
    return found


def placeholders(template):
    return sorted(set(re.findall(r"\{(.*?)\}", template)))


def entries(path):
    return tomllib.loads(path.read_text())


def has_words(template):
    return re.search("[A-Za-z]{2}", re.sub(r"\{.*?\}", "", template))


def test_every_message_has_a_translation():
    translated = {template for path in CATALOGUES for template in entries(path)}
    assert sorted(filter(has_words, templates() - translated)) == []


def test_placeholders_are_plain_names():
    assert [it for it in templates() if not all(map(str.isidentifier, placeholders(it)))] == []


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.stem)
def test_translations_are_used_and_keep_every_argument(path):
    assert f"locales/fr/{path.name}" in (ROOT / "src/diag/language.rs").read_text()
    # The help is in the command's doc comments, and a test of the command finds what it lacks.
    command = "".join(file.read_text() for file in (ROOT / "src/bin").rglob("*.rs"))
    unused = entries(path).keys() - templates()
    assert sorted(it for it in unused if path.stem != "help" or it not in command + CLAP_HELP) == []
    assert [key for key, french in entries(path).items() if placeholders(key) != placeholders(french)] == []
