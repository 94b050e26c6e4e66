"""Running things against the clock, and printing what came of it."""

import functools
import os
import shutil
import subprocess
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target/bench"
ARPENT = ROOT / "target/release/arpent"
EDIGEO, SDTS = "EDIGEO_PCI", "SDTS_CADD"

# It returns the seconds that it took.
Job = Callable[[], float]


def run(*command: object, allowed: Iterable[int] = (0,), **environment: str) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, errors="replace", env=os.environ | environment)
    if done.returncode not in allowed:
        raise SystemExit(f"{' '.join(words)} failed:\n{done.stderr[-2000:]}")
    return done.stdout


def scratch() -> Path:
    """An empty folder for output."""
    folder = WORK / "scratch"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    return folder


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


@dataclass
class Command:
    """A job that is a process. It starts with an empty scratch folder, and its peak memory is kept."""

    words: list[object]
    environment: dict[str, str] = field(default_factory=dict)
    prints_its_time: bool = False
    # `arpent check` and `arpent diff` exit with 1 when they have something to say.
    allowed: tuple[int, ...] = (0,)
    megabytes: float = 0

    def __call__(self) -> float:
        peak = scratch() / "peak"
        start = time.perf_counter()
        output = run("/usr/bin/time", "-qf%M", "-o", peak, *self.words, allowed=self.allowed, **self.environment)
        seconds = time.perf_counter() - start
        self.megabytes = max(self.megabytes, int(peak.read_text()) / 1024)
        return float(output) if self.prints_its_time else seconds


def output(name: str) -> Path:
    return WORK / "scratch" / name


@functools.cache
def reader() -> Path:
    flags = run("gdal-config", "--cflags") + run("gdal-config", "--libs")
    run("cc", "-O2", "-Wall", "-Werror", ROOT / "benches/read_all.c", "-o", WORK / "read_all", *flags.split())
    return WORK / "read_all"


def reading(driver: str, first: Path, paths: Iterable[Path], threads: int = 1, **options: str) -> Command:
    """Opens datasets and fetches every feature through GDAL's C API. `first` is read before the clock starts."""
    settings = {f"{driver}_{name}": value for name, value in options.items()}
    environment = {"GDAL_NUM_THREADS": str(threads), **settings}
    return Command([reader(), driver, first, *paths], environment, prints_its_time=True)


def race(*jobs: Job, rounds: int = 15) -> list[float]:
    """The best time of each job. They take turns, so that a busy moment does not fall on one alone."""
    return [min(times) for times in zip(*([job() for job in jobs] for _ in range(rounds)), strict=True)]


def tenfold(small: Job, large: Job, rounds: int) -> tuple[float, float]:
    """The times of the large job and of the small one, in the round where their ratio is the median.

    The best of many short runs meets less noise than any long one, so each long run is set against the mean of
    the short ones around it.
    """

    def one_round() -> tuple[float, float]:
        before = [small(), small()]
        return large(), fmean([*before, small(), small()])

    return sorted((one_round() for _ in range(rounds)), key=lambda times: times[0] / times[1])[rounds // 2]


def rounded(value: float) -> str:
    """To two digits, which is all that a shared machine repeats."""
    return f"{float(f'{value:.2g}'):g}"


@dataclass
class Row:
    measure: str
    result: str
    source: str = ""

    def __str__(self) -> str:
        return f"| {self.measure} | {self.result} | {self.source} |"


def faster(measure: str, theirs: float, ours: float) -> Row:
    return Row(measure, f"{rounded(theirs / ours)}× as fast", f"{rounded(ours)} s against {rounded(theirs)} s")


def longer(measure: str, one: float, other: float) -> Row:
    return Row(measure, f"{rounded(one / other)}× the time", f"{rounded(one)} s against {rounded(other)} s")


def memory(measure: str, command: Command) -> Row:
    return Row(measure, f"{rounded(command.megabytes)} MB", "peak of the whole process")
