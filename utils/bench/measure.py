"""Runs whole processes, and prints what they took as Markdown tables."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
TOOL = ROOT / "build/bin/sisd-fence"
EXAMPLES = ROOT / "docs/examples"
FULL_ONLY = ["--ssfence-cost=off", "--llfence-cost=off", "--syncwr-cost=off"]
LOCKS = {"ticket": EXAMPLES / "ticket.c",
         "test-and-set": EXAMPLES / "paper/testtas.c",
         "MCS": EXAMPLES / "paper/mcslock.c",
         "CLH": EXAMPLES / "paper/clh.c"}

Command = Sequence[str | Path]


@dataclass
class Run:
    seconds: float
    mib: float
    exit_code: int
    output: str

    @property
    def report(self) -> Any:
        return json.loads(self.output)


def run_once(command: Command, quiet: bool = False) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        child = subprocess.Popen(
            command, stdout=output,
            stderr=subprocess.DEVNULL if quiet else None)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, child.returncode,
                   output.read())


def run(command: Command, patience: float = 1.0) -> Run:
    """The run of median time, among up to nine that fit into `patience`."""
    runs = [run_once(command)]
    while len(runs) < 9 and sum(r.seconds for r in runs) < patience:
        runs.append(run_once(command))
    median = statistics.median_low(r.seconds for r in runs)
    return next(r for r in runs if r.seconds == median)


def solve(tool: Path, task: str, source: Path, options: Iterable[str] = (),
          flags: Iterable[str] = (), patience: float = 1.0,
          expect: Iterable[str] = ("safe", "fenced")) -> Run:
    """Runs the tool, and stops the benchmark unless the status is expected."""
    command: Command = [tool, task, source, "--report=-", *options,
                        "--", *flags]
    result = run(command, patience)
    if result.report["status"] not in expect:
        sys.exit(f"{' '.join(map(str, command))}:\n{result.output}")
    return result


def lock_flags(threads: int) -> list[str]:
    """Makes so many threads take one of `LOCKS` once each."""
    return [f"-DTHREADS={threads}", "-DROUNDS=1"]


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.1f} s"
    return f"{seconds * 1000:.{0 if seconds >= 0.01 else 1}f} ms"


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row("---", *["---:"] * (len(cells) - 1))
