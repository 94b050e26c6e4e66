"""What `arpent check` prints, in both languages, and the page that it writes."""

import json
import os
import re
import resource
import shutil
import signal

import lots
import pytest
from support import ARPENT, ROOT, VILLAGE, run, save


@pytest.fixture(scope="module")
def lot(tmp_path_factory):
    return lots.written(tmp_path_factory.mktemp("clean"))


def test_the_report_and_the_exit_status(tmp_path, lot):
    save(lots.edit(lot, "T1.VEC", "123000AB0001", '\x1b[2J"<'), tmp_path / "lot")
    report = run(ARPENT, "check", tmp_path / "lot", status=1).stdout
    assert report.startswith("error A014: Malformed identifier (1)\n  EDAB01T1.VEC:") and "\x1b" not in report
    assert "does not exist" in run(ARPENT, "check", tmp_path / "nothing", status=2).stderr
    assert "no EDIGÉO" in run(ARPENT, "check", ROOT / "src", status=2).stderr


NO_LOCALE = dict.fromkeys(["LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"])
FRANCE = {**NO_LOCALE, "LANG": "fr_FR.UTF-8"}
MARKUP = "</script><img src=x onerror=document.title=1>"


@pytest.fixture(scope="module")
def faulty(tmp_path_factory, lot):
    """A parcel's id is malformed, and it and the parcel's number are markup."""
    files = lots.edit(lots.edit(lot, "T1.VEC", "123000AB0001", MARKUP), "T1.VEC", "ATVST:1\n", f"ATVST:{MARKUP}\n")
    return save(files, tmp_path_factory.mktemp("faulty") / "edigeo-25123000AB01")


def test_people_get_the_language_of_their_locale_and_programs_get_english(faulty):
    def report(*arguments, env=NO_LOCALE):
        return run(ARPENT, "check", faulty, *arguments, status=1, env=env).stdout

    assert report(env=FRANCE) == report("--lang", "fr") != report()
    assert re.search(r"^erreur A014 : .*\n1 lot ou transfert : \d erreurs?, ", report(env=FRANCE), re.S | re.M)
    assert report("--lang=en", env=FRANCE) == report()
    assert report("--json", env=FRANCE) == report("--json")
    english, french = (json.loads(report("--json", "--lang", code)) for code in ("en", "fr"))
    assert all(one.pop("message") != other.pop("message") for one, other in zip(english, french, strict=True))
    assert english == french


def test_help_and_mistakes_are_in_french():
    assert "Utilisation : arpent check" in run(ARPENT, "check", "--help", env=FRANCE).stdout
    assert run(ARPENT, "--lang", "fr", "check", status=2).stderr == "arpent: il manque <PATHS>... ; voyez --help\n"
    assert "n'existe pas" in run(ARPENT, "check", "nothing", status=2, env=FRANCE).stderr


def test_a_page_never_replaces_data(tmp_path):
    archive = shutil.copy(VILLAGE, tmp_path)
    assert "is not a page" in run(ARPENT, "check", "--html", archive, VILLAGE, status=2).stderr
    assert (tmp_path / VILLAGE.name).read_bytes() == VILLAGE.read_bytes()


def test_the_page_is_one_file_in_which_text_stays_text(tmp_path, faulty):
    run(ARPENT, "check", faulty, "--html", tmp_path / "report.html", status=1)
    page = (tmp_path / "report.html").read_text()
    assert "<img" not in page and "&lt;img" in page and "\\u003cimg" in page
    assert not re.search(r"https?:|<link|<script src", page)
    shapes = json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])["shapes"]
    assert [label for role, label, _ in shapes if role == "parcel"][0] == MARKUP


PROBE = """<script>
const colour = () => pen.getImageData(canvas.width / 2 + 15, canvas.height / 2, 1, 1).data.join();
const before = colour(), button = document.querySelector(".error button[data-x]");
button.click();
const isCentred = Math.hypot(view.x - button.dataset.x, view.y - button.dataset.y) < 0.01;
document.body.textContent = JSON.stringify([document.title, document.images.length, isCentred, before, colour()]);
</script>"""


@pytest.mark.heavy
def test_a_click_on_a_finding_shows_its_place_in_a_browser(tmp_path, faulty):
    page = tmp_path / "report.html"
    run(ARPENT, "check", faulty, "--html", page, "--lang", "fr", status=1)
    page.write_text(page.read_text().replace("</body>", PROBE))
    quiet = "disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
    flags = [f"--{flag}" for flag in quiet.split()] + ["--no-sandbox"] * (os.geteuid() == 0)
    shown = run("chromium", "--headless", *flags, f"--user-data-dir={tmp_path}/profile", "--dump-dom", page.as_uri())
    title, images, is_centred, before, after = json.loads(re.search("<body>(.*])", shown.stdout)[1])
    assert (title, images, is_centred) == ("Contrôle de edigeo-25123000AB01", 0, True)
    assert before != after == "179,38,30,255"


def test_a_page_that_cannot_be_finished_leaves_the_earlier_one(tmp_path):
    def fill_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    page = tmp_path / "report.html"
    page.write_text("earlier")
    done = run(ARPENT, "check", VILLAGE, "--html", page, status=2, preexec_fn=fill_disk, restore_signals=False)
    assert "report.html: cannot be written" in done.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("report.html", "earlier")]


def test_a_page_goes_through_a_link_and_down_a_pipe(tmp_path):
    (tmp_path / "kept.html").write_text("earlier")
    (tmp_path / "link.html").symlink_to("kept.html")
    run(ARPENT, "check", VILLAGE, "--html", tmp_path / "link.html")
    page = (tmp_path / "kept.html").read_text()
    assert "99123000AB01" in page
    assert run(ARPENT, "check", VILLAGE, "--html", "/dev/stdout").stdout.startswith(page)
