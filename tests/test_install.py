"""Installing. Everything goes under a staging folder, never into the system."""

import shutil

import pytest
from support import ROOT, VILLAGE, open_, rows, run

pytestmark = pytest.mark.native


def assert_the_main_job_runs(root, folder):
    (plugin,), (command,) = root.rglob("ogr_Arpent.so"), root.rglob("bin/arpent")
    settings = {"env": {"GDAL_DRIVER_PATH": str(plugin.parent)}, "cwd": folder}
    run("ogr2ogr", "plan.gpkg", shutil.copy(VILLAGE, folder), **settings)
    assert len(rows(open_(folder / "plan.gpkg", "GPKG"), "PARCELLE")) == 33
    assert f"from {plugin}" in run(command, "doctor", **settings).stdout


def test_install_and_uninstall(tmp_path):
    root = tmp_path / "a root"
    run("make", "install", f"DESTDIR={root}", "PREFIX=/opt/a", cwd=ROOT)
    assert (root / "opt/a/share/bash-completion/completions/arpent").exists()
    assert_the_main_job_runs(root, tmp_path)
    # GDAL says where it looks only by loading from there, so the folder is checked against its library.
    folder = "/" + next(root.rglob("ogr_Arpent.so")).parent.relative_to(root).as_posix()
    library = next(line.split()[-1] for line in open("/proc/self/maps") if "libgdal.so" in line)  # noqa: SIM115
    run("grep", "-qF", folder, library)
    run("make", "uninstall", f"DESTDIR={root}", "PREFIX=/opt/a", cwd=ROOT)
    assert not [path for path in root.rglob("*") if path.is_file()]


@pytest.mark.heavy
def test_the_deb_from_a_clone_that_is_then_removed(tmp_path):
    run("git", "clone", ROOT.as_uri(), clone := tmp_path / "clone")
    run("make", "deb", cwd=clone)
    package = shutil.move(next(clone.glob("target/*.deb")), tmp_path)
    shutil.rmtree(clone)
    assert "libgdal" in run("dpkg-deb", "--field", package, "Depends").stdout
    assert "Inst arpent" in run("apt-get", "--simulate", "--reinstall", "install", package).stdout
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    assert_the_main_job_runs(tmp_path / "root", tmp_path)


@pytest.mark.heavy
def test_the_crate_builds():
    assert "Verifying arpent" in run("cargo", "package", "--locked", "--allow-dirty", cwd=ROOT).stderr
