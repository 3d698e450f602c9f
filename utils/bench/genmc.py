#!/usr/bin/env python3
"""Runs GenMC's correct litmus tests and data structures through sisd-fence.

A program is one variant with one line of compiler flags from its folder's
args.rc11.mo.in. It is compiled unmodified, with the system's headers and
<genmc.h>, and checked under SiSd and under SC. No loop is bounded.

Each that is neither safe nor fenced is listed with its cause. Exits with 1
after a crash, or if fewer than 95% get a verdict.
"""

import argparse
import collections
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SUITES = ["litmus", "data-structures"]
MODELS = ["sisd", "sc"]
TARGET = 0.95


def programs(tests: Path) -> Iterator[tuple[Path, str]]:
    for suite in SUITES:
        for folder in sorted((tests / "correct" / suite).iterdir()):
            arguments = folder / "args.rc11.mo.in"
            lines = arguments.read_text() if arguments.exists() else "|"
            # GenMC's own options stand before the first bar.
            flags = {f"{line}|".split("|")[1].strip()
                     for line in lines.splitlines()}
            for variant in sorted(folder.glob("variants/*.c*")):
                yield from ((variant, each) for each in sorted(flags))


def compile_error(clang: str, tests: Path, source: Path, flags: str,
                  module: Path) -> str:
    """Empty if there is none. The flags name paths from GenMC's root."""
    result = subprocess.run(
        [clang, "-c", "-emit-llvm", "-g", "-w", str(source), *flags.split(),
         f"-I{module.parent}", "-D__CONFIG_GENMC_INODE_DATA_SIZE=1",
         "-o", str(module)],
        cwd=tests.parent, capture_output=True, text=True, check=False)
    if result.returncode == 0:
        return ""
    return result.stderr.partition("error: ")[2].partition("\n")[0] or "failed"


def check(command: list[str]) -> tuple[str, str]:
    """The status, and its cause."""
    result = subprocess.run(command, capture_output=True, text=True,
                            check=False)
    if result.returncode not in (0, 1, 3) or not result.stdout:
        return "crash", result.stdout + result.stderr
    report = json.loads(result.stdout)
    return report["status"], report.get("failure", report).get("message", "")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tests", type=Path, help="GenMC's tests folder")
    parser.add_argument("--tool", default=ROOT / "build/bin/sisd-fence")
    parser.add_argument("--clang", default="clang-19")
    parser.add_argument("--command", choices=["synth", "check"],
                        default="synth")
    parser.add_argument("--time-limit", type=int, default=60,
                        help="seconds for each run")
    parser.add_argument("--match", default="",
                        help="only the programs with this in their path")
    options = parser.parse_args()
    tests = options.tests.resolve()
    if not all((tests / "correct" / suite).is_dir() for suite in SUITES):
        parser.error(f"{tests} is not GenMC's tests folder")

    counts = {model: collections.Counter[str]() for model in MODELS}
    compiled = refused = 0
    with tempfile.TemporaryDirectory() as scratch:
        module = Path(scratch) / "program.bc"
        for header in (tests.parent / "include").glob("genmc*.h"):
            (Path(scratch) / header.name).symlink_to(header)
        for source, flags in programs(tests):
            name = f"{source.relative_to(tests / 'correct')} {flags}".strip()
            if options.match not in name:
                continue
            if error := compile_error(options.clang, tests, source, flags,
                                      module):
                print(f"{name}: does not compile: {error}", flush=True)
                refused += 1
                continue
            compiled += 1
            for model in MODELS:
                status, cause = check(
                    [str(options.tool),
                     "check" if model == "sc" else options.command,
                     str(module), f"--model={model}", "--report=-",
                     f"--time-limit={options.time_limit}"])
                counts[model][status] += 1
                if status not in ("safe", "fenced"):
                    print(f"{name}: {status} under {model}: {cause}",
                          flush=True)

    print(f"\n{compiled} programs compile, and {refused} do not")
    passes = compiled > 0
    for model, count in counts.items():
        decided = compiled - count["unknown"] - count["crash"]
        passes &= decided >= TARGET * compiled and count["crash"] == 0
        print(f"{model}: {decided} verdicts;",
              ", ".join(f"{n} {status}" for status, n in count.most_common()))
    return 0 if passes else 1


if __name__ == "__main__":
    sys.exit(main())
