"""Running things against the clock, and printing what came of it."""

import os
import shutil
import subprocess
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target/bench"
EDIGEO, SDTS = "EDIGEO_PCI", "SDTS_CADD"

Job = Callable[[], float]


def run(*command: object, **environment: str) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, errors="replace", env=os.environ | environment)
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(words)} failed:\n{done.stderr[-2000:]}")
    return done.stdout


def scratch() -> Path:
    """An empty folder for output."""
    shutil.rmtree(folder := WORK / "scratch", ignore_errors=True)
    folder.mkdir()
    return folder


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def race(*jobs: Job, rounds: int = 15) -> list[float]:
    """The best time of each job. They take turns, so that a busy moment does not fall on one alone."""
    return [min(times) for times in zip(*([job() for job in jobs] for _ in range(rounds)), strict=True)]


def tenfold(small: Job, large: Job, rounds: int) -> tuple[float, float]:
    """The times of the large job and of the small one, in the round where their ratio is the median.

    The best of many short runs meets less noise than any long one, so each long run is set against the mean of
    the ten short ones around it.
    """

    def one_round() -> tuple[float, float]:
        times = [job() for job in [small] * 5 + [large] + [small] * 5]
        return times.pop(5), fmean(times)

    return sorted((one_round() for _ in range(rounds)), key=lambda times: times[0] / times[1])[rounds // 2]


class Drain:
    """Opens datasets and reads every feature through GDAL's C API, in a new process each time."""

    def __init__(self, source: Path, warm_up: Path) -> None:
        self.program, self.warm_up = WORK / "drain", warm_up
        self.megabytes: dict[Job, int] = {}
        flags = run("gdal-config", "--cflags") + run("gdal-config", "--libs")
        run("cc", "-O2", source, "-o", self.program, *flags.split())

    def job(
        self, driver: str, paths: Iterable[Path], warm_up: Path | None = None, threads: int = 1, **options: str
    ) -> Job:
        # A process inherits the peak memory of the one that starts it, so a small shell does that.
        command = ["sh", "-c", '"$@"; exit', "sh", self.program, driver, warm_up or self.warm_up, *paths]
        settings = {f"{driver}_{name}": value for name, value in options.items()}

        def once() -> float:
            seconds, _, megabytes = run(*command, GDAL_NUM_THREADS=str(threads), **settings).split()
            self.megabytes[once] = int(megabytes)
            return float(seconds)

        return once


@dataclass
class Row:
    measure: str
    value: float
    source: str
    unit: str = "×"
    least: float | None = None
    most: float | None = None

    def __str__(self) -> str:
        goal, verdict = "", ""
        if self.least is not None:
            goal, verdict = f"≥ {self.least:g}{self.unit}", "met" if self.value >= self.least else "MISSED"
        if self.most is not None:
            goal, verdict = f"≤ {self.most:g}{self.unit}", "met" if self.value <= self.most else "MISSED"
        return f"| {self.measure} | {self.value:.3g}{self.unit} | {goal} | {verdict} | {self.source} |"


def ratio(measure: str, one: float, other: float, least: float | None = None, most: float | None = None) -> Row:
    return Row(measure, one / other, f"{one:.3g} s / {other:.3g} s", least=least, most=most)
