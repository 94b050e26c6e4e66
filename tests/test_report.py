"""What `arpent check` prints."""

import lots
import pytest
from support import ARPENT, ROOT, run, save


@pytest.fixture(scope="module")
def lot(tmp_path_factory):
    return lots.written(tmp_path_factory.mktemp("clean"))


def test_the_report_and_the_exit_status(tmp_path, lot):
    save(lots.edit(lot, "T1.VEC", "123000AB0001", '\x1b[2J"<'), tmp_path / "lot")
    report = run(ARPENT, "check", tmp_path / "lot", status=1).stdout
    assert report.startswith("error A014: Malformed identifier (1)\n  EDAB01T1.VEC:") and "\x1b" not in report
    assert "does not exist" in run(ARPENT, "check", tmp_path / "nothing", status=2).stderr
    assert "no EDIGÉO" in run(ARPENT, "check", ROOT / "src", status=2).stderr
