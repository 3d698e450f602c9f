#!/usr/bin/env python3
"""Measures what the plugin adds to a compilation.

Each file is compiled in turn with and without the plugin, many times, so that
both see the same machine. The overhead is the median of the differences within
those pairs. Exits with 1 if a file is over its target.
"""

import argparse
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LITMUS_TARGET_MS = 20
LOCK_TARGET_MS = 200
LOCKS = ["peterson", "dekker", "ticket", "ck_fas", "ck_mcs"]


@dataclass
class Timing:
    plain_ms: float
    fenced_ms: float
    added_ms: float


def run_ms(command: list[str], may_be_unfixable: bool = False) -> float:
    start = time.perf_counter()
    result = subprocess.run(command, capture_output=True, text=True)
    elapsed = time.perf_counter() - start
    unfixable = may_be_unfixable and "sisd-fence: unfixable" in result.stderr
    if result.returncode != 0 and not unfixable:
        sys.exit(f"{' '.join(command)} failed:\n{result.stderr}")
    return elapsed * 1000


def measure(source: Path, clang: str, plugin: Path, runs: int) -> Timing:
    plain = [clang, "-O2", "-DCK_USE_CC_BUILTINS=1", f"-I{ROOT}/include",
             "-c", str(source), "-o", "/dev/null"]
    fenced = [*plain, f"-fpass-plugin={plugin}"]
    # The first pair only warms the file cache.
    pairs = [(run_ms(plain), run_ms(fenced, may_be_unfixable=True))
             for _ in range(runs + 1)][1:]
    return Timing(statistics.median(a for a, _ in pairs),
                  statistics.median(b for _, b in pairs),
                  statistics.median(b - a for a, b in pairs))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clang", default="clang-19")
    parser.add_argument("--plugin", type=Path,
                        default=ROOT / "build/lib/SisdFence.so")
    parser.add_argument("--runs", type=int, default=21,
                        help="pairs of compilations for each file")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be positive")

    targets = {source: LITMUS_TARGET_MS
               for source in sorted(ROOT.glob("test/pass/litmus/*.c"))}
    targets |= {ROOT / f"docs/examples/{lock}.c": LOCK_TARGET_MS
                for lock in LOCKS}

    print("| File | clang, ms | With the plugin, ms | Added, ms | Ratio "
          "| Target, ms |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    missed = 0
    for source, target in targets.items():
        timing = measure(source, options.clang, options.plugin, options.runs)
        over = timing.added_ms > target
        missed += over
        print(f"| {source.name} | {timing.plain_ms:.1f} "
              f"| {timing.fenced_ms:.1f} | {timing.added_ms:.1f} "
              f"| {timing.fenced_ms / timing.plain_ms:.2f} "
              f"| {target}{' (missed)' if over else ''} |", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
