"""Usage: unlisted.py TABLE INCLUDE_DIR

Prints each attribute and fixed kind of metadata that LLVM's headers define and
the table of promises does not list, and each name that it lists twice.
"""
import re
import sys
from collections import Counter
from fnmatch import fnmatchcase
from pathlib import Path


def listed(table: str, kind: str) -> list[str]:
    names = rf'^PROMISE\({kind}, \w+,((?:\s*"[^"]*")+),'
    rows = re.findall(names, table, re.M)
    return [name for row in rows for name in row.replace('"', "").split()]


def main() -> int:
    table = Path(sys.argv[1]).read_text()
    headers = Path(sys.argv[2]) / "llvm/IR"
    attributes = (headers / "Attributes.td").read_text()
    kinds = (headers / "FixedMetadataKinds.def").read_text()
    defined = {
        "Attribute": re.findall(r'def \w+\s*:\s*\w+Attr<\s*"(.+?)"',
                                attributes),
        "Metadata": re.findall(r'MD_KIND\(MD_\w+,\s*"(.+?)"', kinds),
    }
    faults = []
    for kind, names in defined.items():
        rows = listed(table, kind)
        if not names:
            faults.append(f"no {kind} is found in the headers")
        faults += [f"{kind} {name} is not listed" for name in names
                   if not any(fnmatchcase(name, row) for row in rows)]
        faults += [f"{kind} {row} is listed twice"
                   for row, count in Counter(rows).items() if count > 1]
    print("\n".join(faults))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
