#!/usr/bin/env python3
"""Runs the examples through this build and another, such as the last release.

Times are of the whole process, compiling included. The two builds take turns,
and the least of each one's runs counts. It fails if a program has lost its
verdict, or if a row is slower than the limit allows.
"""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from measure import (EXAMPLES, LOCKS, ROOT, Command, Run, duration, lock_flags,
                     print_heading, print_row, run_once)

# The command for one build folder.
Job = Callable[[Path], Command]
THREADS = {"ticket": 12, "test-and-set": 9, "MCS": 6, "CLH": 7}


def tool(source: Path, *arguments: str) -> Job:
    return lambda build: [build / "bin/sisd-fence", "synth", source,
                          "--report=-", *arguments]


def plugin(source: Path, scratch: Path) -> Job:
    return lambda build: [
        "env", "SISD_FENCE_OPTIONS=--report=-", "clang-19", "-O2", "-w", "-c",
        f"-fpass-plugin={build}/lib/SisdFence.so", f"-I{ROOT}/include",
        source, "-o", scratch / "out.o"]


def groups(scratch: Path) -> Iterator[tuple[str, dict[str, Job]]]:
    programs = sorted(EXAMPLES.glob("paper/*.c"))
    programs += sorted(EXAMPLES.glob("structures/*"))
    for name in ("assertions", "robust", "progress"):
        yield f"`synth`, `{name}`", {
            p.name: tool(p, f"--property={name}") for p in programs}
    yield "`synth`, `tso`", {p.name: tool(p, "--model=tso") for p in programs}
    small = sorted(ROOT.glob("test/pass/litmus/*.c"))
    small += [EXAMPLES / f"{name}.c" for name in
              ("peterson", "dekker", "ticket", "ck_fas", "ck_mcs")]
    yield "the plugin", {p.name: plugin(p, scratch) for p in small}
    yield "litmus tests in `.sisd`", {
        p.name: tool(p, "--all")
        for p in sorted(ROOT.glob("test/litmus/*.sisd"))}
    for name, count in THREADS.items():
        yield f"{name} lock, {count} threads", {
            name: tool(LOCKS[name], "--all", "--", *lock_flags(count))}


def answer(run: Run) -> tuple[str, int | None]:
    return run.report["status"], run.report.get("cost")


def fastest(runs: Iterable[Run]) -> Run:
    return min(runs, key=lambda run: run.seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other build folder")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--limit", type=float, default=1.3)
    options = parser.parse_args()
    builds = [options.build.resolve(), options.other.resolve()]

    notes = []
    passes = True
    print_heading("Programs", "Time", "The other's", "Ratio", "Worst")
    with tempfile.TemporaryDirectory() as scratch:
        for group, jobs in groups(Path(scratch)):
            times = {}
            for name, job in jobs.items():
                rounds = [[run_once(job(build), quiet=True)
                           for build in builds]
                          for _ in range(options.runs)]
                own, other = map(fastest, zip(*rounds))
                times[name] = own.seconds, other.seconds
                if answer(own) != answer(other):
                    notes.append(f"{group}, {name}: {answer(own)}, "
                                 f"the other {answer(other)}")
                    passes &= own.exit_code <= max(other.exit_code, 1)
            ratios = {name: a / b for name, (a, b) in times.items()}
            mean = statistics.geometric_mean(ratios.values())
            worst = max(ratios, key=ratios.__getitem__)
            passes &= mean <= options.limit
            print_row(group, *(duration(sum(side))
                               for side in zip(*times.values())),
                      f"{mean:.2f}", f"{ratios[worst]:.2f} ({worst})")
    print("", *notes, sep="\n")
    return 0 if passes else 1


if __name__ == "__main__":
    sys.exit(main())
