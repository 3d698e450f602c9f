#!/usr/bin/env python3
"""Fences the data structures of docs/examples/structures, in C and in C++.

Usage: structures.py [SISD-FENCE]

Time and peak memory are those of the whole command, clang included. The target
for each is 2 s and 500 MB.
"""

import sys
from pathlib import Path

from measure import EXAMPLES, TOOL, duration, print_heading, print_row, solve


def main() -> None:
    tool = Path(sys.argv[1]) if len(sys.argv) > 1 else TOOL
    print_heading("Program", "Fences", "Cost", "States", "Synthesis",
                  "Whole command", "Peak memory")
    for source in sorted((EXAMPLES / "structures").glob("*.c*")):
        run = solve(tool, "synth", source, expect=["fenced"])
        stats = run.report["stats"]
        print_row(f"`{source.name}`", len(run.report["solutions"][0]),
                  run.report["cost"], stats["states"],
                  duration(stats["seconds"]), duration(run.seconds),
                  f"{run.mib:.0f} MiB")


if __name__ == "__main__":
    main()
