"""Runs random programs on the processor and in the checker, and compares.

Usage: differential.py FOLDER FIRST_SEED COUNT

The checker's copy of a program asserts that each result is the processor's,
and then fails on purpose. Reaching that failure shows that all of it has run.
"""

import json
import pathlib
import platform
import subprocess
import sys

from random_program import Generator

AGREES = "every result is the same"
CLANG = ["clang", "-w", "-fno-math-errno", "-fno-strict-aliasing"]
NATIVE = r"""
#include <stdio.h>
#define RESULT(index, value) printf("%luUL,", value)
#define FINISH()
"""
CHECKED = """
#include <assert.h>
static const unsigned long expected[] = {%s};
#define RESULT(index, value) assert(value == expected[index])
#define FINISH() assert(!"%s")
"""


def run(*command: object) -> str:
    return subprocess.check_output([str(word) for word in command], text=True)


def disagreements(folder: pathlib.Path, seed: int) -> list[str]:
    program = Generator(seed, platform.machine() == "x86_64").program()
    native, checked = folder / f"{seed}-native.c", folder / f"{seed}.c"
    native.write_text(NATIVE + program)
    run(*CLANG, native, "-o", folder / f"{seed}", "-lm")
    checked.write_text(CHECKED % (run(folder / f"{seed}"), AGREES) + program)

    found = []
    for level in ("-O0", "-O2"):
        module = folder / f"{seed}{level}.bc"
        run(*CLANG, level, "-gline-tables-only", "-c", "-emit-llvm", checked,
            "-o", module)
        report = subprocess.run(
            ["sisd-fence", "check", str(module), "--report=-"], text=True,
            capture_output=True, check=False).stdout
        if AGREES not in report or json.loads(report)["status"] != "violated":
            found.append(f"seed {seed} at {level}: {report[:600]}")
    return found


def main() -> int:
    folder = pathlib.Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    first, count = int(sys.argv[2]), int(sys.argv[3])
    found = [line for seed in range(first, first + count)
             for line in disagreements(folder, seed)]
    print(*found, f"{count} programs, {len(found)} disagreements", sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
