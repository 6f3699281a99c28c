"""What the benchmarks share: running a command against the clock, and reporting on targets."""

import argparse
import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
WORKLOADS = BENCH / "workloads"


@dataclass
class Run:
    """One whole process."""

    seconds: float
    peak_bytes: int
    output: str

    @property
    def json(self) -> Any:
        return json.loads(self.output.splitlines()[-1])

    @property
    def mebibytes(self) -> str:
        return f"{self.peak_bytes / 2**20:,.0f} MiB"


def lift_stack_limit() -> None:
    hard = resource.getrlimit(resource.RLIMIT_STACK)[1]
    resource.setrlimit(resource.RLIMIT_STACK, (hard, hard))


def timed(command: Sequence[str | Path], text: str = "", statuses: Sequence[int] = (0,), deep: bool = False) -> Run:
    """Runs a command with `text` as its input; `deep` lets its stack grow without bound."""
    with (tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as printed, tempfile.TemporaryFile() as errors,
          tempfile.NamedTemporaryFile("r") as peak):
        given.write(text.encode())
        given.seek(0)
        # A child's peak memory starts at its parent's, so GNU time, which is tiny, stands between.
        measured: list[str | Path] = ["/usr/bin/time", "--quiet", "--format=%M", f"--output={peak.name}", *command]
        start = time.perf_counter()
        status = subprocess.call(measured, stdin=given, stdout=printed, stderr=errors,
                                 preexec_fn=lift_stack_limit if deep else None)
        seconds = time.perf_counter() - start
        printed.seek(0)
        errors.seek(0)
        output = printed.read().decode()
        if status not in statuses:
            sys.exit(f"{command[0]} {command[1]} failed: {output[-300:]}{errors.read().decode()[-600:]}")
        return Run(seconds, int(peak.read()) * 1024, output)


def median(runs: Sequence[Run]) -> Run:
    return Run(statistics.median(run.seconds for run in runs), max(run.peak_bytes for run in runs), runs[0].output)


def parser(description: str | None) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    made.add_argument("--binary", default=str(BENCH.parent / "target" / "release" / "refocus"))
    made.add_argument("--runs", type=int, default=3, help="each time is the median of this many")
    return made


def report(holds: bool, text: str) -> bool:
    print("ok    " if holds else "MISSED", text, flush=True)
    return holds
