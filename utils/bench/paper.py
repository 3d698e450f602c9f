#!/usr/bin/env python3
"""Prints the paper's table for the C benchmarks in docs/examples/paper.

For SiSd and Si, with full fences only and with all kinds, it finds every
optimal set. Times are of the whole process, compiling included.
"""

import argparse
from collections import Counter
from pathlib import Path
from typing import Any

from measure import (EXAMPLES, FULL_ONLY, TOOL, duration, print_heading,
                     print_row, solve)

BENCHMARKS = """bakery cas clh dekker mcslock testtas srbarrier treebarrier
    dclocking postgresql barnes1 barnes2 cholesky radiosity raytrace
    volrend""".split()
WITH_ORIGINAL = ["radiosity", "volrend"]
MODES: list[list[str]] = [FULL_ONLY, []]
SHORT_NAMES = {"syncwr": "sw", "llfence": "ll", "ssfence": "ss",
               "fence": "full"}


def describe(report: Any) -> list[str]:
    """The number of optimal sets, and the fences of the first."""
    if report["status"] == "unfixable":
        return ["0", report["reason"].replace("-", " ").replace("sc", "SC")]
    kinds = Counter(fence["kind"] for fence in report["solutions"][0])
    parts = [f"{kinds[kind]} {name}"
             for kind, name in SHORT_NAMES.items() if kinds[kind]]
    return [str(len(report["solutions"])), " + ".join(parts) or "none"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tool", type=Path, default=TOOL)
    tool = parser.parse_args().tool

    rows: list[tuple[str, str, list[str]]] = [
        (name, name, []) for name in BENCHMARKS]
    rows += [(f"{name}, original", name, ["-DORIGINAL"])
             for name in WITH_ORIGINAL]
    times: Counter[str] = Counter()
    for model in ("sisd", "si"):
        print_heading(f"Under `{model}`", "Full only: time", "sets", "fences",
                      "Mixed: time", "sets", "fences")
        for title, name, flags in rows:
            cells = []
            for mode in MODES:
                run = solve(tool, "synth", EXAMPLES / f"paper/{name}.c",
                            ["--all", f"--model={model}", *mode], flags,
                            patience=0,
                            expect=("safe", "fenced", "unfixable"))
                cells += [duration(run.seconds), *describe(run.report)]
                times[title] += round(run.seconds * 1000)
            print_row(title, *cells)

    slowest, milliseconds = times.most_common(1)[0]
    print(f"\nIn all {duration(times.total() / 1000)}. The slowest row, "
          f"{slowest}, took {duration(milliseconds / 1000)} in its four runs.")


if __name__ == "__main__":
    main()
