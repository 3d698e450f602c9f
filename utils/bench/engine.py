#!/usr/bin/env python3
"""Measures what each reduction saves, and what a second job gains."""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from measure import (EXAMPLES, LOCKS, TOOL, Run, duration, lock_flags,
                     print_heading, print_row, solve)

REDUCTIONS = ["private-memory", "forget", "delay-write-backs", "partial-order",
              "subsumption", "symmetry"]
SMALL: dict[str, tuple[Path, list[str]]] = {
    "ticket, 6": (LOCKS["ticket"], lock_flags(6)),
    "MCS, 4": (LOCKS["MCS"], lock_flags(4)),
    "bakery, 2": (EXAMPLES / "paper/bakery.c", []),
    "barnes2, 2": (EXAMPLES / "paper/barnes2.c", []),
    "volrend, 3": (EXAMPLES / "paper/volrend.c", ["-DTHREADS=3"]),
}
LARGE = {"CLH, 8": (LOCKS["CLH"], lock_flags(8))}


def reductions(tool: Path) -> None:
    """Prints the states, and the search's time, as multiples."""
    def stats(name: str, options: list[str]) -> Any:
        source, flags = SMALL[name]
        report = solve(tool, "synth", source,
                       ["--all", "--time-limit=3", *options], flags,
                       patience=0.2,
                       expect=("safe", "fenced", "unknown")).report
        return report["stats"] | {"more": report["status"] == "unknown"}

    print_heading("Without", *SMALL)
    base = {name: stats(name, []) for name in SMALL}
    print_row("nothing", *(f"{s['states']:,} / {duration(s['seconds'])}"
                           for s in base.values()))
    for reduction in REDUCTIONS:
        cells = []
        for name, usual in base.items():
            less = stats(name, [f"--disable-reduction={reduction}"])
            cells.append(("over " if less["more"] else "") + " / ".join(
                f"{less[key] / usual[key]:,.1f}×"
                for key in ("states", "seconds")))
        print_row(f"`{reduction}`", *cells)


def jobs(tool: Path) -> None:
    def timeless(run: Run) -> Any:
        report = run.report
        del report["stats"]["seconds"]
        return report

    def synth(name: str, count: int) -> Run:
        source, flags = LARGE[name]
        return solve(tool, "synth", source, [f"--jobs={count}"], flags)

    print_heading("Lock, threads", "States", "One job", "Two", "Ratio",
                  "The machine's")
    for name in LARGE:
        one, two = synth(name, 1), synth(name, 2)
        if timeless(one) != timeless(two):
            sys.exit(f"{name}: the reports differ")
        # What a second core is worth just now, to runs that share nothing.
        with ThreadPoolExecutor(2) as pool:
            apart = max(r.seconds for r in pool.map(synth, [name] * 2, [1, 1]))
        print_row(name, f"{one.report['stats']['states']:,}",
                  duration(one.seconds), duration(two.seconds),
                  f"{one.seconds / two.seconds:.2f}",
                  f"{2 * one.seconds / apart:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["reductions", "jobs"])
    parser.add_argument("--tool", type=Path, default=TOOL)
    options = parser.parse_args()
    (jobs if options.what == "jobs" else reductions)(options.tool)


if __name__ == "__main__":
    main()
