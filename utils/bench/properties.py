#!/usr/bin/env python3
"""Fences each C benchmark for each property, and compares costs and times.

Times are of the whole process, compiling included. It fails if a property
takes both more than a second and ten times as long as `assertions`.
"""

import argparse
import sys
from pathlib import Path

from measure import EXAMPLES, TOOL, duration, print_heading, print_row, solve

ALONE = ["assertions", "robust", "progress"]
COLUMNS = [[name] for name in ALONE] + [["assertions", "progress"], ALONE]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tool", type=Path, default=TOOL)
    options = parser.parse_args()
    sources = sorted(EXAMPLES.glob("paper/*.c"))
    sources += sorted(EXAMPLES.glob("structures/*"))

    seconds: dict[Path, list[float]] = {}
    print_heading("Cost", *(f"`{name}`" for name in ALONE),
                  "`assertions`, `progress`", "all three")
    for source in sources:
        runs = [solve(options.tool, "synth", source,
                      [f"--property={name}" for name in column],
                      patience=0.5)
                for column in COLUMNS]
        seconds[source] = [run.seconds for run in runs[:len(ALONE)]]
        print_row(source.name, *(run.report["cost"] for run in runs))

    print_heading("Time", *(f"`{name}`" for name in ALONE))
    for source, times in seconds.items():
        print_row(source.name, *map(duration, times))
    slow = [source.name for source, (base, *others) in seconds.items()
            if max(others) > max(1, 10 * base)]
    if slow:
        sys.exit(f"too slow: {', '.join(slow)}")


if __name__ == "__main__":
    main()
