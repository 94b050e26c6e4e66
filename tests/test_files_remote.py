"""A server that fails is never taken for one that has nothing more."""

import contextlib
import multiprocessing
import os
import re
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from lots import Lot, pack, square
from osgeo import gdal
from support import column, configured, open_, rows, save


class Handler(SimpleHTTPRequestHandler):
    """Serves listings and ranges. Files whose names start with a dot make it misbehave."""

    def log_message(self, *_):
        pass

    def do_HEAD(self):
        self.do_GET()

    def do_GET(self):
        path = self.server.root / self.path.strip("/")
        wanted = re.match(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        if self.command == "GET" and path.with_name(f".fail-{path.name}").exists():
            self.send_error(500)
        elif wanted and int(wanted[1]) and (flag := self.server.root / ".hiccup").exists():
            flag.unlink()
            self.send_error(503)
        elif not path.exists():
            self.send_error(404)
        elif path.is_dir():
            self.list(path)
        elif wanted:
            first, content = int(wanted[1]), path.read_bytes()
            part = content[first : int(wanted[2]) + 1]
            self.answer(206, part, {"Content-Range": f"bytes {first}-{first + len(part) - 1}/{len(content)}"})
        else:
            self.answer(200, path.read_bytes())

    def list(self, folder):
        if not self.path.endswith("/"):
            return self.answer(301, b"", {"Location": f"{self.path}/"})
        names = [item.name + "/" * item.is_dir() for item in folder.iterdir() if item.name[0] != "."]
        links = "".join(f'<a href="{name}">{name}</a>\n' for name in names)
        return self.answer(200, f"<html>\n<title>Index of {self.path}</title>\n{links}</html>\n".encode())

    def answer(self, status, body, headers=()):
        self.send_response(status)
        for name, value in {**dict(headers), "Accept-Ranges": "bytes", "Content-Length": len(body)}.items():
            self.send_header(name, value)
        if not (self.server.root / ".undated").exists():
            self.send_header("Last-Modified", "Mon, 05 Jan 2026 10:00:00 GMT")
        self.end_headers()
        if self.command == "GET":
            with contextlib.suppress(OSError):
                self.wfile.write(body)


@pytest.fixture
def remote(tmp_path, monkeypatch):
    """The address of tmp_path. The server has its own process, as GDAL may hold Python's lock while it waits."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.root = tmp_path
        process = multiprocessing.get_context("fork").Process(target=server.serve_forever, daemon=True)
        process.start()
        yield f"/vsicurl/http://127.0.0.1:{server.server_port}"
        process.kill()
        process.join()
    gdal.VSICurlClearCache()


def sheet(number, text="1"):
    lot = Lot(f"EDAB{number:02}")
    lot.parcel(f"123000AB{number:04}", square(10 * number, 0, 10), rid=f"P{number}", TEX=text)
    return lot.files()


@pytest.mark.parametrize("failing", ["south", "south/edigeo-25123000AB02.tar.bz2"])
def test_a_failure_is_told_and_is_not_remembered(tmp_path, remote, failing):
    names = {1: "north/edigeo-25123000AB01.tar.bz2", 2: "south/edigeo-25123000AB02.tar.bz2"}
    folder = save({name: pack(sheet(number)) for number, name in names.items()}, tmp_path / "all")
    flag = (folder / failing).with_name(f".fail-{(folder / failing).name}")
    flag.touch()
    dataset = open_(f"{remote}/all/")
    (finding,) = [row for row in rows(dataset, "FINDINGS") if row["CODE"] == "A003"]
    assert finding["FILE"] == failing and "sound copy" not in finding["MESSAGE"]
    assert len(rows(dataset, "PARCELLE")) == 1
    flag.unlink()
    gdal.VSICurlClearCache()
    assert len(rows(open_(f"{remote}/all/"), "PARCELLE")) == 2


def test_a_file_without_a_date_is_read_again(tmp_path, remote):
    (tmp_path / ".undated").touch()
    for text in "12":
        save(sheet(1, text), tmp_path / "lot")
        gdal.VSICurlClearCache()
        assert column(open_(f"{remote}/lot/E000AB01.THF"), "PARCELLE", "TEX") == [text]


def test_a_retry_that_works_is_no_failure(tmp_path, remote):
    save({"edigeo-25123000AB01.tar.bz2": pack(sheet(1) | {"a.pdf": os.urandom(99_000)}), ".hiccup": b""}, tmp_path)
    with configured(GDAL_HTTP_MAX_RETRY="2", GDAL_HTTP_RETRY_DELAY="0.01"):
        assert len(rows(open_(f"{remote}/edigeo-25123000AB01.tar.bz2", ON_ERROR="FAIL"), "PARCELLE")) == 1
    assert not (tmp_path / ".hiccup").exists()
