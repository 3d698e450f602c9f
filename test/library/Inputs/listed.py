"""Checks that the manual lists the models, and nothing else.

Usage: listed.py DOCS MODELS BITCODE

MODELS is the folder of their sources, and BITCODE that of their build.
"""

import pathlib
import re
import subprocess
import sys


def expand(pattern: str) -> set[str]:
    choice = re.search(r"\{(.*?)\}", pattern)
    if not choice:
        return {pattern}
    return {name for part in choice[1].split(",")
            for name in expand(pattern.replace(choice[0], part, 1))}


def functions(bitcode: pathlib.Path) -> set[str]:
    symbols = subprocess.check_output(["llvm-nm", bitcode], text=True)
    return set(re.findall(r" T (?!__sisd_)(\w+)", symbols))


def main() -> int:
    docs, models, built = map(pathlib.Path, sys.argv[1:])
    manual = "".join(page.read_text() for page in docs.glob("*.md"))
    problems = [f"{file.name} is on no page" for file in models.glob("*.c*")
                if f"`{file.name}`" not in manual]

    rows = re.findall(r"^\| `(\w+\.c)` \|(.*)",
                      (docs / "c-library.md").read_text(), re.MULTILINE)
    for file, row in rows:
        listed = {name for pattern in re.findall(r"`(.*?)`", row)
                  for name in expand(pattern)}
        defined = functions(built / f"{file}.bc")
        problems += [f"{file}: {name} is not listed"
                     for name in defined - listed]
        problems += [f"{file}: {name} has no model"
                     for name in listed - defined]
    print(*sorted(problems), sep="\n")
    return 1 if problems or not rows else 0


if __name__ == "__main__":
    sys.exit(main())
