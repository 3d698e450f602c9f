"""Checks that the manual lists the models, and nothing else.

Usage: listed.py DOCS MODELS BITCODE

MODELS is the folder of their sources, and BITCODE that of their build.
"""

import fnmatch
import pathlib
import re
import subprocess
import sys

# So that the signs of an operator are not taken for a template's brackets.
HIDDEN, SHOWN = str.maketrans("<>", "@$"), str.maketrans("@$", "<>")


def expand(pattern: str) -> set[str]:
    choice = re.search(r"\{(.*?)\}", pattern)
    if not choice:
        return {pattern}
    return {name for part in choice[1].split(",")
            for name in expand(pattern.replace(choice[0], part, 1))}


def functions(bitcode: pathlib.Path) -> set[str]:
    symbols = subprocess.check_output(["llvm-nm", bitcode], text=True)
    return set(re.findall(r" T (?!__sisd_)(\w+)", symbols))


def cxx_functions(bitcode: pathlib.Path, kinds: str) -> set[str]:
    """Each as `class::member`, with no template arguments or parameters."""
    symbols = subprocess.check_output(["llvm-nm", "-C", bitcode], text=True)
    names = set()
    for name in re.findall(rf" [{kinds}] (?!__sisd_)(.*)", symbols):
        name = re.sub(r"(?<=operator)(<<|<=>|<)",
                      lambda sign: sign[0].translate(HIDDEN), name)
        while (shorter := re.sub(r"<[^<>]*>", "", name)) != name:
            name = shorter
        name = re.sub(r"^.*& |std::|_V2::|__cxx11::", "", name.split("(")[0])
        names.add(name.translate(SHOWN))
    return names


def covers(listed: str, name: str) -> bool:
    return any(fnmatch.fnmatchcase(name, pattern)
               for pattern in (listed, f"{listed}::*"))


def rows_of(page: pathlib.Path) -> dict[str, set[str]]:
    rows = re.findall(r"^\| `(\w+\.c(?:pp)?)` \|(.*)", page.read_text(),
                      re.MULTILINE)
    assert rows
    return {file: {name for pattern in re.findall(r"`(.*?)`", row)
                   for name in expand(pattern)} for file, row in rows}


def main() -> int:
    docs, models, built = map(pathlib.Path, sys.argv[1:])
    manual = "".join(page.read_text() for page in docs.glob("*.md"))
    problems = [f"{file.name} is on no page" for file in models.rglob("*.c*")
                if f"`{file.name}`" not in manual]

    for file, listed in rows_of(docs / "c-library.md").items():
        defined = functions(built / f"{file}.bc")
        problems += [f"{file}: {name} is not listed"
                     for name in defined - listed]
        problems += [f"{file}: {name} has no model"
                     for name in listed - defined]
    for file, listed in rows_of(docs / "cxx-library.md").items():
        problems += [f"{file}: {name} is not listed"
                     for name in cxx_functions(built / f"{file}.bc", "T")
                     if not any(covers(entry, name) for entry in listed)]
        defined = cxx_functions(built / f"{file}.bc", "TW")
        problems += [f"{file}: {entry} has no model" for entry in listed
                     if not any(covers(entry, name) for name in defined)]
    print(*sorted(problems), sep="\n")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
