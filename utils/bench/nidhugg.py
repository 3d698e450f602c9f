#!/usr/bin/env python3
"""Compares `check --model=sc` with `nidhugg --sc --optimal`.

Both get the same bitcode. Neither compiling it nor Nidhugg's transformation of
spin loops is timed.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import (EXAMPLES, LOCKS, TOOL, duration, lock_flags,
                     print_heading, print_row, run, solve)

MODE = ["--sc", "--optimal"]
# A name, a source, the compiler's flags and the transformation's.
Case = tuple[str, Path, list[str], list[str]]
CASES: list[Case] = [
    (f"{name}, 5", source, lock_flags(5), []) for name, source in LOCKS.items()
]
CASES += [
    ("ticket, 6", LOCKS["ticket"], lock_flags(6), []),
    ("ticket, 6, `--no-assume-await`", LOCKS["ticket"], lock_flags(6),
     ["--no-assume-await"]),
    ("`sum.c`", EXAMPLES / "sum.c", [], []),
]


def compare(case: Case, tool: Path, nidhugg: Path, seconds: int,
            scratch: Path) -> None:
    name, source, flags, transformation = case
    bitcode, transformed = scratch / "in.bc", scratch / "transformed.bc"
    # Nidhugg recognises more spin loops in optimised code.
    subprocess.run(["clang-19", "-O1", "-c", "-emit-llvm", *flags, source,
                    "-o", bitcode], check=True)
    subprocess.run([nidhugg, f"--transform={transformed}", *MODE,
                    *transformation, bitcode], check=True)
    ours = solve(tool, "check", bitcode, ["--model=sc"], expect=["safe"])
    theirs = run(["timeout", str(seconds), nidhugg, *MODE, transformed])
    over = "over " if theirs.exit_code == 124 else ""
    if not over and "No errors were detected" not in theirs.output:
        sys.exit(f"Nidhugg failed on {name}:\n{theirs.output}")
    ratio = theirs.seconds / ours.seconds
    print_row(name, duration(ours.seconds), over + duration(theirs.seconds),
              f"{over}{ratio:,.{0 if ratio >= 10 else 2}f}",
              f"{ours.mib:.0f}", f"{theirs.mib:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nidhugg", type=Path, help="its executable")
    parser.add_argument("--tool", type=Path, default=TOOL)
    parser.add_argument("--seconds", type=int, default=30,
                        help="when to stop waiting for Nidhugg")
    options = parser.parse_args()
    print_heading("Program, threads", "Time", "Nidhugg's", "Ratio", "MiB",
                  "Nidhugg's")
    with tempfile.TemporaryDirectory() as scratch:
        for case in CASES:
            compare(case, options.tool, options.nidhugg, options.seconds,
                    Path(scratch))


if __name__ == "__main__":
    main()
