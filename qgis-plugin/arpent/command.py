"""Finds the bundled command, runs it, and follows its progress."""

from __future__ import annotations

import json
import os
import platform
import shutil
import stat
import subprocess
import tempfile
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .words import Failure, language, say

FOLDER = Path(__file__).parent
# QGIS for Windows has no console, so each run would open one.
NO_WINDOW: int = getattr(subprocess, "CREATE_NO_WINDOW", 0)
CANCEL_POLL_SECONDS = 0.1
# How long a cancelled command may take to tidy up.
GRACE_SECONDS = 5.0


class Cancelled(Exception):
    pass


@dataclass(frozen=True)
class Monitor:
    """Follows a job. Both functions may be called from any thread."""

    set_percent: Callable[[float], None] = lambda percent: None
    is_cancelled: Callable[[], bool] = lambda: False


def bundled(system: str, machine: str) -> str | None:
    """The place of a platform's command within the plugin."""
    # Windows on ARM runs programs for x86-64.
    if system == "Windows":
        return "bin/windows-x86_64/arpent.exe"
    if system == "Linux" and machine == "x86_64":
        return "bin/linux-x86_64/arpent"
    return None


def find(folder: Path = FOLDER) -> Path:
    """The bundled command, or on another platform one that the user has built."""
    place = bundled(platform.system(), platform.machine())
    if place is None:
        installed = shutil.which("arpent")
        if installed is None:
            raise Failure(say("The plugin has no arpent command for this system. Build one, and put it on the PATH."))
        return Path(installed)
    path = folder / place
    if not path.is_file():
        raise Failure(
            say("{path} is missing. Install the plugin again, and see that no antivirus removes it.", path=path)
        )
    # "Install from ZIP" drops the permissions.
    if not os.access(path, os.X_OK):
        try:
            path.chmod(path.stat().st_mode | stat.S_IXUSR | stat.S_IXGRP | stat.S_IXOTH)
        except OSError as error:
            raise _cannot_start(path, error) from error
    return path


def succeeds(arguments: Sequence[str | Path], seconds: float) -> bool:
    """Whether the command exits with 0 within that time."""
    command = find()
    try:
        done = subprocess.run(
            [command, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=seconds,
            creationflags=NO_WINDOW,
        )
    except subprocess.TimeoutExpired:
        return False
    except OSError as error:
        raise _cannot_start(command, error) from error
    return done.returncode == 0


class Transcript:
    """Takes the lines of `--progress json`, and keeps the last that is no progress."""

    def __init__(self, stages: Sequence[str], set_percent: Callable[[float], None]) -> None:
        self._stages = stages
        self._set_percent = set_percent
        self._percent = 0.0
        self.result: Any = None

    def take(self, line: bytes) -> None:
        try:
            value = json.loads(line)
        except ValueError:
            return
        if not isinstance(value, dict) or value.get("stage") in ("done", "failed"):
            self.result = value
        elif value.get("stage") in self._stages:
            stages_done = self._stages.index(value["stage"]) + value.get("fraction", 0)
            self._percent = max(self._percent, 100 * stages_done / len(self._stages))
            self._set_percent(self._percent)


def run(arguments: Sequence[str | Path], monitor: Monitor, stages: Sequence[str] = ()) -> Any:
    """Runs the command to its end. With `stages`, the names of those it goes through, returns its JSON result."""
    if monitor.is_cancelled():
        raise Cancelled
    words = [*arguments, "--lang", language()]
    if stages:
        words += ["--progress", "json"]
    transcript = Transcript(stages, monitor.set_percent)
    status, complaint = _follow(words, transcript, monitor)
    # `check` and `diff` exit with 1 when they have found something.
    is_done = status == 0 if not stages else status in (0, 1) and transcript.result is not None
    if is_done:
        return transcript.result
    if monitor.is_cancelled():
        raise Cancelled
    if isinstance(transcript.result, dict) and transcript.result.get("stage") == "failed":
        raise Failure(transcript.result["message"])
    stopped = say("The arpent command stopped unexpectedly, with the code {status}.", status=status)
    raise Failure(complaint.removeprefix("arpent: ") or stopped)


def _follow(words: Sequence[str | Path], transcript: Transcript, monitor: Monitor) -> tuple[int, str]:
    """Returns the exit status and the standard error, which goes to a file so that no pipe can fill up."""
    command = find()
    with tempfile.TemporaryFile() as errors:
        try:
            process = subprocess.Popen(
                [command, *words],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
                creationflags=NO_WINDOW,
            )
        except OSError as error:
            raise _cannot_start(command, error) from error
        has_ended = threading.Event()
        watcher = threading.Thread(target=_stop_on_cancel, args=(process, monitor, has_ended))
        watcher.start()
        try:
            with process:
                for line in process.stdout or ():
                    transcript.take(line)
        finally:
            has_ended.set()
            watcher.join()
        errors.seek(0)
        return process.returncode, errors.read().decode("utf-8", "replace").strip()


def _stop_on_cancel(process: subprocess.Popen[bytes], monitor: Monitor, has_ended: threading.Event) -> None:
    while not has_ended.wait(CANCEL_POLL_SECONDS):
        if monitor.is_cancelled():
            process.terminate()
            if not has_ended.wait(GRACE_SECONDS):
                process.kill()
            return


def _cannot_start(path: Path, error: OSError) -> Failure:
    return Failure(say("{path} cannot be started: {cause}", path=path, cause=error.strerror or error))
