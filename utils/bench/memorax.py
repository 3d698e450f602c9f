#!/usr/bin/env python3
"""Compares costs and times with Memorax, on Memorax's own models.

Both tools find all optimal sets at the default costs, on one core, one after
the other. Exits with 1 if their costs differ.
"""

import argparse
import re
import statistics
import sys
from pathlib import Path

from measure import (FULL_ONLY, TOOL, Run, duration, print_heading, print_row,
                     run, solve)

MODELS = """bakery.bound2 burns clh dekker dekker.2 dijkstra lamport_fast
    peterson sense_rev_bar splash2/barnes1 splash2/barnes2 splash2/cholesky
    splash2/radiosity splash2/raytrace splash2/volrend""".split()
HEADLINE = ["bakery.bound2", "lamport_fast", "splash2/radiosity",
            "splash2/raytrace", "splash2/volrend"]
COSTS = {"fence": 10, "ssfence": 5, "llfence": 5, "syncwr": 1}


def run_memorax(memorax: Path, model: Path, full_only: bool) -> Run:
    kinds = "syncrd|syncwr|ssfence|llfence" if full_only else "syncrd"
    result = run([memorax, "fencins", "-a", "vips", "--fmin", "cost",
                  "--fence-cost", "10", "5", "5", "1", "99",
                  "--dismiss-fence", rf"[\s\S]*({kinds})[\s\S]*",
                  *(["--ffbo"] if full_only else []), model])
    if result.exit_code != 0:
        sys.exit(f"Memorax failed on {model}:\n{result.output}")
    return result


def cost_of(output: str) -> int:
    """The cost of the first set that Memorax prints."""
    first = re.search(r"(?m)^#0: \{(.*)\}$", output)
    if not first:
        sys.exit(f"Memorax printed no set:\n{output}")
    kinds = dict(re.findall(r"(?m)^(\w+): (?:Insert|Make write into) (\w+)",
                            output))
    # A member is a name, or alternatives such as "((A, B)|C)".
    members, count = first[1], 1
    while count:
        members, count = re.subn(r"\(([^()|]*)[^()]*\)", r"\1", members)
    return sum(COSTS[kinds[name]] for name in re.findall(r"\w+", members))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("memorax", type=Path, help="its executable")
    parser.add_argument("examples", type=Path, help="its doc/examples folder")
    parser.add_argument("--tool", type=Path, default=TOOL)
    parser.add_argument("--full-only", action="store_true",
                        help="allow no other kind than the full fence")
    parser.add_argument("--models", nargs="+", default=MODELS, choices=MODELS)
    options = parser.parse_args()

    print_heading("Model", "Cost", "Memorax's", "Time", "Memorax's", "Ratio",
                  "MiB", "Memorax's")
    ratios = {}
    agree = True
    for name in options.models:
        model = options.examples / f"{name}.rmm"
        ours = solve(options.tool, "synth", model,
                     ["--all", *(FULL_ONLY if options.full_only else [])])
        theirs = run_memorax(options.memorax, model, options.full_only)
        agree &= ours.report["cost"] == cost_of(theirs.output)
        ratios[name] = theirs.seconds / ours.seconds
        print_row(name, ours.report["cost"], cost_of(theirs.output),
                  duration(ours.seconds), duration(theirs.seconds),
                  f"{ratios[name]:,.0f}", f"{ours.mib:.0f}",
                  f"{theirs.mib:.0f}")

    if all(name in ratios for name in HEADLINE):
        mean = statistics.geometric_mean(ratios[name] for name in HEADLINE)
        print(f"\nGeometric mean for {', '.join(HEADLINE)}: {mean:,.0f}")
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
