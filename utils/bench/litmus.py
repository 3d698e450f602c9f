#!/usr/bin/env python3
"""Prints which models can reach the bad outcome of each litmus test."""

import argparse
from pathlib import Path

from measure import ROOT, TOOL, print_heading, print_row, solve

MODELS = ["sc", "tso", "pso", "sd", "si", "sisd"]
TESTS = """sb mp mp-writer-fenced lb wrc isa2 iriw readseq readseq-3 running
    running-2""".split()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tests", type=Path, nargs="*",
                        help="programs to take in place of the paper's")
    parser.add_argument("--tool", type=Path, default=TOOL)
    options = parser.parse_args()
    print_heading("Test", *(f"`{model}`" for model in MODELS))
    for test in options.tests or [ROOT / f"test/litmus/{name}.sisd"
                                  for name in TESTS]:
        runs = [solve(options.tool, "check", test, [f"--model={model}"],
                      patience=0, expect=("safe", "violated"))
                for model in MODELS]
        print_row(test.stem, *("yes" if run.exit_code else "no"
                               for run in runs))


if __name__ == "__main__":
    main()
