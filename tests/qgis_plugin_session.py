"""A real QGIS window under Xvfb, in a clean profile, with the plugin installed from its ZIP."""

import json
import os
import select
import socket
import subprocess
import textwrap
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import qgis_zip
from built import QGIS_PLUGIN, package
from dist import VERSION
from support import ARPENT, ROOT, run

PATIENCE_SECONDS = 120
# Whatever QGIS fetches by itself is turned off. The proxy is the test's own, and catches any other request.
SETTINGS = """
[qgis]
checkVersion=false
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
httpsfeedqgisorg\\disabled=true
[app]
plugin_installer\\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
[fonts]
downloadMissingFonts=false
[migration]
settings=true
fileVersion=2
[locale]
overrideFlag=true
userLocale={locale}
[proxy]
proxyEnabled=true
proxyType=HttpProxy
proxyHost=127.0.0.1
proxyPort={port}
"""


def program(name):
    """scripts/test-other-qgis.sh names the folder of another QGIS."""
    path = Path(os.environ.get("ARPENT_QGIS", "/usr/bin"), name)
    # Debian 12 starts qgis_process from a script, which adds a flag that it refuses.
    real = path.with_suffix(".bin")
    return real if real.exists() else path


def plugin_zip(folder):
    """That of `make dist`, unless the tests were pointed at another command."""
    if "ARPENT" not in os.environ:
        return package(QGIS_PLUGIN)
    return qgis_zip.pack(folder / QGIS_PLUGIN, VERSION, {qgis_zip.LINUX_COMMAND: ARPENT})


class Session:
    def __init__(self, home, display):
        self.home = home
        self.process = None
        self.environment = {
            "PATH": "/usr/bin:/bin",
            "HOME": str(home),
            "XDG_RUNTIME_DIR": str(home),
            "TMPDIR": str(home),
            "LANG": "C.UTF-8",
            "DISPLAY": display,
            "GDAL_DRIVER_PATH": "disable",
            "QGIS_CUSTOM_CONFIG_PATH": str(home),
            "ARPENT_MAILBOX": str(home),
        }

    def ask(self, code, **values):
        """Runs code in QGIS, among the names of qgis_plugin_inside.py and these, and gives its last line's value."""
        names = "".join(f"{name} = {str(value)!r}\n" for name, value in values.items())
        (self.home / "unsent").write_text(names + textwrap.dedent(code).strip(), "utf-8")
        (self.home / "unsent").rename(self.home / "question")
        answer = self.home / "answer"
        self._until(answer.exists, code)
        reply = json.loads(answer.read_text("utf-8"))
        answer.unlink()
        assert "error" not in reply, reply["error"]
        return reply["value"]

    def wait(self, code):
        return self._until(lambda: self.ask(code), code)

    def submit(self, button):
        """Clicks, and gives the message that the job ends with."""
        self.ask("iface.messageBar().clearWidgets()\nclick(button)", button=button)
        return self.wait("message()")

    def keys(self, *arguments):
        """Real keys. With no window manager, they go to the window under the pointer."""
        self.ask("iface.mainWindow().activateWindow()")
        run("xdotool", "mousemove", 900, 500, *arguments, env={"DISPLAY": self.environment["DISPLAY"]})

    def shoot(self, name):
        """Keeps a picture of the screen, for people."""
        self.wait("not canvas.isDrawing()")
        self.ask("QApplication.primaryScreen().grabWindow(0).save(path)", path=self.home / f"{name}.png")

    def process_tool(self, *arguments):
        environment = {**self.environment, "QT_QPA_PLATFORM": "offscreen"}
        command = [program("qgis_process"), *arguments]
        return subprocess.run(command, env=environment, capture_output=True, text=True, cwd=self.home)

    def _until(self, condition, what):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (value := condition()):
            assert self.process.poll() is None, (self.home / "log").read_text()[-3000:]
            assert time.monotonic() < deadline, f"still waiting for {what}"
            time.sleep(0.05)
        return value


@contextmanager
def running(*command, **arguments):
    with subprocess.Popen(command, **arguments) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def screen():
    reader, writer = os.pipe()
    command = ["Xvfb", "-displayfd", str(writer), "-nolisten", "tcp", "-screen", "0", "1280x800x24"]
    with running(*command, pass_fds=[writer], stderr=subprocess.DEVNULL), open(reader) as announcement:
        os.close(writer)
        yield f":{announcement.readline().strip()}"


@contextmanager
def session(home, locale):
    with ExitStack() as stack:
        proxy = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        folder = home / "profiles/default/QGIS"
        folder.mkdir(parents=True)
        for name in ("QGIS3.ini", "QGIS4.ini"):
            (folder / name).write_text(SETTINGS.format(locale=locale, port=proxy.getsockname()[1]))
        qgis = Session(home, stack.enter_context(screen()))
        log = stack.enter_context((home / "log").open("w"))
        command = [program("qgis"), "--nologo", "--noversioncheck", "--code", ROOT / "tests/qgis_plugin_inside.py"]
        qgis.process = stack.enter_context(running(*command, env=qgis.environment, stdout=log, stderr=log, cwd=home))
        qgis.ask("iface.mainWindow().setGeometry(0, 0, 1280, 800)\ninstall(path)", path=plugin_zip(home))
        yield qgis
        requests, _, _ = select.select([proxy], [], [], 0)
        assert not requests, proxy.accept()[0].recv(200)
