"""Compares the simulator under chaos with the checker.

    chaos.py BUILD SCRATCH [--seeds N] [--settings TEXT] PROGRAM.c...

For each program, as it is and with its optimal fences: some seed must fail if
the checker finds a violation, and none otherwise. What a litmus program leaves
in `r` must also be an outcome that the checker can reach.
"""

import argparse
import json
import os
import re
import subprocess
import sys
from pathlib import Path

INCLUDE = Path(__file__).resolve().parents[3] / "include"
Outcome = tuple[int, ...]

# Violated exactly if each outcome can be reached. The rounds are independent,
# since a new thread starts with an empty L1. Each store to `r` becomes a call
# of `observe`, which gives a run up as soon as it has another outcome.
REPLAY = """
#include <assert.h>
#include <sisd.h>
extern int x, y, z, r[8];
int main(void);
static const int outcomes[][8] = {%s};
static unsigned now;
void observe(int value, int *at) {
  sisd_assume(value == outcomes[now][at - r]);
  *at = value;
}
void replay(void) {
  for (; now < sizeof outcomes / sizeof *outcomes; now++) {
    x = y = z = 0;
    main();
  }
  assert(!"all reached");
}
"""
RESULT = re.compile(r"store (?:volatile )?"
                    r"(i32 \S+, ptr (?:@r\b|get.*@r,.*?\)))"
                    r", align \d+")
ROUNDS_IN_ONE_CHECK = 15


class Comparison:
    def __init__(self, options: argparse.Namespace):
        self.options = options
        self.scratch: Path = options.scratch
        self.scratch.mkdir(parents=True, exist_ok=True)
        self.lib: Path = options.build.resolve() / "lib"
        self.observer = self.scratch / "observer.o"
        subprocess.run(["clang", "-c", Path(__file__).with_name("observer.c"),
                        "-o", self.observer], check=True)

    def tool(self, *words: str | Path) -> str:
        return subprocess.run(["sisd-fence", *words], text=True,
                              stdout=subprocess.PIPE).stdout

    def simulate(self, source: Path, how: str) -> tuple[int, set[Outcome]]:
        """How many seeds fail, and the outcomes of all."""
        binary = self.scratch / f"{source.stem}-{how}"
        subprocess.run(
            ["clang", "-O2", f"-I{INCLUDE}", source,
             self.observer, f"-fpass-plugin={self.lib}/SisdFence.so", "-o",
             binary, f"-L{self.lib}", f"-Wl,-rpath,{self.lib}", "-lSisdSim"],
            check=True, env=os.environ | {
                "SISD_FENCE_OPTIONS": f"--lower=sim --strategy={how}"})
        run = subprocess.run(
            [binary], text=True, capture_output=True, env={
                "LD_BIND_NOW": "1",
                "SISD_SIM": f"chaos=1 seeds={self.options.seeds} "
                            f"max-cycles=100000000 {self.options.settings}"})
        lines = [line.split() for line in run.stdout.splitlines()]
        failures = sum(verdict == "failed" for verdict, *_ in lines)
        # Without fences, a lock may also hang or crash after it has failed.
        if len(lines) != self.options.seeds and not (
                failures and how == "none"):
            sys.exit(f"{binary} stopped early:\n{run.stderr}")
        return failures, {tuple(map(int, rest)) for _, *rest in lines if rest}

    def check_reachable(self, program: Path,
                        outcomes: set[Outcome]) -> None:
        text, stores = RESULT.subn(r"call void @observe(\1)",
                                   program.read_text())
        if not stores:
            sys.exit(f"{program} has no store to r")
        program.write_text(text + "declare void @observe(i32, ptr)\n")
        rows = ["{" + str(row).strip("()") + "}" for row in sorted(outcomes)]
        for first in range(0, len(rows), ROUNDS_IN_ONE_CHECK):
            replay = self.scratch / "replay.c"
            some = ", ".join(rows[first:first + ROUNDS_IN_ONE_CHECK])
            replay.write_text(REPLAY % some)
            verdict = self.tool("check", program, replay, "--entry=replay")
            if "all reached" not in verdict:
                sys.exit(f"{program}: the checker cannot reach one of {some}:"
                         f"\n{verdict}")

    def compare(self, source: Path) -> None:
        fenced = self.scratch / f"{source.stem}.ll"
        status = json.loads(
            self.tool("synth", source, "-o", fenced, "--report=-"))["status"]
        if status not in ("safe", "fenced", "unfixable"):
            sys.exit(f"{source}: {status}")
        failures, outcomes = self.simulate(source, "none")
        if (failures > 0) == (status == "safe"):
            sys.exit(f"{source} is {status}, but {failures} seeds fail")
        if outcomes:
            unfenced = self.scratch / "unfenced.ll"
            self.tool("synth", source, "--strategy=none", "-o", unfenced, "--",
                      "-DNDEBUG")
            self.check_reachable(unfenced, outcomes)
        summary = f"{source.stem}: {failures} fail, {len(outcomes)} outcomes"
        if status == "fenced":
            failures, outcomes = self.simulate(source, "exact")
            if failures:
                sys.exit(f"{source} is fenced, but {failures} seeds fail")
            if outcomes:
                self.check_reachable(fenced, outcomes)
            summary += f"; fenced, none fail, {len(outcomes)} outcomes"
        print(summary, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("scratch", type=Path)
    parser.add_argument("programs", type=Path, nargs="+")
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--settings", default="")
    options = parser.parse_args()
    comparison = Comparison(options)
    for source in options.programs:
        comparison.compare(source)


if __name__ == "__main__":
    main()
