"""Fences a program with the plugin, and shows that each fence is needed.

Usage: minimal.py PLUGIN COST SCRATCH FILE [COMPILER FLAG...]

The fences must cost COST. `sisd-check` must find the output safe, and violated
once any one fence is taken out of it, or any one `syncwr` is a store again.
The program must also pass `test/Inputs/proved`.
"""

import json
import os
import pathlib
import re
import subprocess
import sys


def weakened(line: str) -> str:
    """The line without its fence, if it has one."""
    if copy := re.match(r" *call void @sisd\.syncwr\.copy\((.*)\)(.*)", line):
        return f"call void @llvm.memmove.p0.p0.i64({copy[1]}, i1 0){copy[2]}"
    # The stores inside that copy have no source location.
    if not re.search(r"!dbg .*!sisd\.fence", line):
        return line
    store = re.match(r" *store atomic (.*) seq_cst(.*), !sisd\.fence", line)
    return f"store {store[1]}{store[2]}" if store else ""


def main() -> int:
    plugin, cost, scratch, *arguments = sys.argv[1:]
    report = pathlib.Path(f"{scratch}.json")

    def verdict(lines: list[str]) -> str:
        report.unlink()
        subprocess.run(
            ["opt", f"-load-pass-plugin={plugin}", "-disable-output",
             f"-passes=sisd-check<report={report}>"], input="\n".join(lines),
            text=True, capture_output=True, check=False)
        return str(json.loads(report.read_text())["status"])

    fenced = subprocess.check_output(
        ["clang", f"-fpass-plugin={plugin}", "-g", "-S", "-emit-llvm", "-o-",
         "-Rpass=sisd-fence", *arguments], text=True,
        env={**os.environ, "SISD_FENCE_OPTIONS": f"--report='{report}'"},
    ).splitlines()
    answer = json.loads(report.read_text())
    fences = [at for at, line in enumerate(fenced) if weakened(line) != line]

    problems = []
    if (answer["status"], answer["cost"]) != ("fenced", int(cost)):
        problems.append(f"it is {answer['status']} at cost {answer['cost']}")
    if len(fences) != len(answer["solutions"][0]):
        problems.append(f"the output has {len(fences)} fences")
    if (status := verdict(fenced)) != "safe":
        problems.append(f"the output is {status}")
    for at in fences:
        weaker = [*fenced[:at], weakened(fenced[at]), *fenced[at + 1:]]
        if (status := verdict(weaker)) != "violated":
            problems.append(f"it is {status} without {fenced[at]}")
    proved = pathlib.Path(__file__).parents[2] / "Inputs" / "proved"
    if subprocess.call([proved, plugin, f"{scratch}.exe", *arguments]):
        problems.append("its binary fails")
    print(*problems, sep="\n")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
