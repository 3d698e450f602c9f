#!/usr/bin/env python3
"""Compares verdicts under TSO with Nidhugg's.

Each program is compared as it stands. One that needs fences is also compared
with them, and with each left out in turn. It fails if a verdict differs.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import EXAMPLES, ROOT, TOOL, print_heading, print_row, solve

OURS = ["--model=tso", "--orderings=ignore"]
FLAGS = ["-O1", "-DSHARED=volatile"]
# A `syncwr` as it is lowered, and the relaxed store that it was.
SYNCWR = re.compile(r"(store atomic .*) seq_cst(, align \d+).*!sisd\.fence.*")


def their_verdict(nidhugg: Path, module: Path, seconds: int) -> str:
    """Loops that Nidhugg cannot turn into waits run at most four times."""
    optimised = module.with_suffix(".bc")
    transformed = module.with_suffix(".transformed.bc")
    # Just enough for it to see spin loops: -O1 would move racy accesses.
    subprocess.run(["opt-19", "-passes=sroa,simplifycfg,lcssa", module,
                    "-o", optimised], check=True)
    subprocess.run([nidhugg, f"--transform={transformed}", "--tso",
                    "--unroll=4", optimised], check=True, capture_output=True)
    run = subprocess.run(["timeout", str(seconds), nidhugg, "--tso",
                          "--disable-mutex-init-requirement", transformed],
                         capture_output=True, text=True)
    if "No errors were detected" in run.stdout:
        return "safe"
    if re.search("Assertion violation|Segmentation fault at", run.stdout):
        return "violated"
    if run.returncode == 124:
        return "time-out"
    error = re.search(r"(?i)error: (.*)", run.stdout + run.stderr)
    return f"cannot run ({error[1] if error else 'no reason'})"


def variants(tool: Path, source: Path, scratch: Path) -> Iterator[str]:
    """The program's IR: unfenced, fenced, and without each fence."""
    output = scratch / "fenced.ll"
    arguments = [*OURS, "-o", str(output)]
    solve(tool, "synth", source, [*arguments, "--strategy=none"], FLAGS,
          patience=0, expect=["unchecked"])
    yield output.read_text()
    if solve(tool, "synth", source, arguments, FLAGS, patience=0,
             expect=("safe", "fenced", "unfixable")).report.get("cost"):
        text = output.read_text()
        yield text
        for store in SYNCWR.finditer(text):
            yield (text[:store.start()] + store.expand(r"\1 monotonic\2")
                   + text[store.end():])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nidhugg", type=Path, help="its executable")
    parser.add_argument("--tool", type=Path, default=TOOL)
    parser.add_argument("--seconds", type=int, default=20,
                        help="when to stop waiting for Nidhugg")
    options = parser.parse_args()
    sources = sorted(ROOT.glob("test/pass/litmus/*.c"))
    sources += sorted(EXAMPLES.glob("paper/*.c"))
    sources += sorted(EXAMPLES.glob("structures/*.c"))

    print_heading("Program", "Ours", "Nidhugg's")
    differing = []
    with tempfile.TemporaryDirectory() as scratch:
        module = Path(scratch) / "module.ll"
        for source in sources:
            ours, theirs = [], []
            for text in variants(options.tool, source, Path(scratch)):
                module.write_text(text)
                ours.append(solve(options.tool, "check", module, OURS,
                                  patience=0, expect=("safe", "violated"))
                            .report["status"])
                theirs.append(their_verdict(options.nidhugg, module,
                                            options.seconds))
            print_row(source.stem, ", ".join(ours), ", ".join(theirs))
            if any({a, b} == {"safe", "violated"}
                   for a, b in zip(ours, theirs)):
                differing.append(source.stem)
    if differing:
        sys.exit(f"the verdicts differ on {', '.join(differing)}")


if __name__ == "__main__":
    main()
