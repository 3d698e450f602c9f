#!/usr/bin/env python3
"""Measures the static strategy.

costs    fences each example, checks the result, and compares its cost with the
         optimum and with a full fence on each side of each racy access
build    runs a project's own build with and without the plugin, in turn
scaling  fences modules that grow tenfold

The last two compare processor time, and exit with 1 if they miss a target.
"""

import argparse
import math
import os
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import EXAMPLES, ROOT, TOOL, print_heading, print_row, solve

FULL_FENCE = 10
MOST_OVERHEAD = 1.05
MOST_GROWTH = 12
# The examples whose races are on plain variables.
PLAIN_RACES = {"mp.c", "dekker.c", "peterson.c", "ticket.c"}


def processor_seconds(command: str, folder: Path) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    result = subprocess.run(
        command, shell=True, cwd=folder, capture_output=True, text=True,
        errors="replace",
        env={"SISD_FENCE_OPTIONS": "--strategy=static", **os.environ})
    if result.returncode != 0:
        sys.exit(f"{command} failed:\n{result.stderr}")
    return used() - before


def costs(tool: Path, sources: list[Path], scratch: Path) -> bool:
    fenced, races = scratch / "fenced.bc", scratch / "races.json"
    print_heading("Program", "Racy accesses", "Optimum", "Static",
                  "One fence each", "Two fences each", "`check`")
    totals = [0, 0, 0]
    for source in sources:
        flags = ["-std=c++20"] if source.suffix == ".cpp" else []
        best = solve(tool, "synth", source, flags=flags, patience=0)
        options = ["--strategy=static", "-o", str(fenced)]
        if source.name in PLAIN_RACES and source.parent == EXAMPLES:
            races.write_text(best.output)
            options.append(f"--racy={races}")
        static = solve(tool, "synth", source, options, flags, 0,
                       ["conservative"]).report
        verdict = solve(tool, "check", fenced, patience=0).report["status"]
        row = [len(static["races"]), best.report["cost"], static["cost"]]
        totals = [a + b for a, b in zip(totals, row)]
        print_row(os.path.relpath(source, EXAMPLES), *row, row[0] * FULL_FENCE,
                  2 * row[0] * FULL_FENCE, verdict)
    print_row("all", *totals, totals[0] * FULL_FENCE,
              2 * totals[0] * FULL_FENCE, "")
    return True


def build(plugin: Path, command: str, clean: str, runs: int) -> bool:
    def once(flags: str) -> float:
        processor_seconds(clean, Path.cwd())
        return processor_seconds(command.replace("{flags}", flags), Path.cwd())

    pairs = [(once(""), once(f"-fpass-plugin={plugin}")) for _ in range(runs)]
    ratios = sorted(fenced / plain for plain, fenced in pairs)
    print_heading("Without, s", "With the plugin, s", "Ratio", "Range")
    print_row(f"{statistics.median(a for a, _ in pairs):.2f}",
              f"{statistics.median(b for _, b in pairs):.2f}",
              f"{statistics.median(ratios):.3f}",
              f"{ratios[0]:.3f} to {ratios[-1]:.3f}")
    return statistics.median(ratios) <= MOST_OVERHEAD


def statement(n: int) -> str:
    """One of the ways in which plain and racy accesses meet."""
    return [f"data[{n}] = c; set(&flag[{n % 7}], {n});",
            f"while (!flag[{n % 7}]) {{}} c += data[{n}];",
            f"if (c & {n}) flag[0] = 1; else data[1] = flag[1];",
            f"if (c > {n}) other();"][n % 4]


SHAPES: dict[str, Callable[[int], str]] = {
    "many functions": lambda size: "".join(
        f"int f{n}(int c) {{ {statement(n)} {statement(n + 1)} "
        f"return {f'f{n - 2}(c)' if n else 'c'}; }}\n"
        for n in range(0, size, 2)),
    "one function": lambda size: "void f(int c) {\n" + "\n".join(
        map(statement, range(size))) + "}",
    "one block": lambda size: "void f(int c) {\n" + "\n".join(
        statement(4 * n) for n in range(size)) + "}",
    "one switch in a loop": lambda size:
        "void f(int c) { for (;;) switch (c++) {\n" + "\n".join(
            f"case {n}: {statement(n)} break;" for n in range(size)) + "}}"}


def scaling(tool: Path, clang: str, size: int, runs: int,
            counts: bool, scratch: Path) -> bool:
    def work(code: str) -> float:
        source, module = scratch / "module.c", scratch / "module.bc"
        source.write_text(
            "extern int data[];\nextern volatile int flag[];\n"
            "void other(void);\n"
            "static void set(volatile int *p, int v) { *p = v; }\n" + code)
        subprocess.run([clang, "-c", "-emit-llvm", "-g", source, "-o", module],
                       check=True)
        command = f"'{tool}' synth module.bc"
        if not counts:
            return 1000 * min(processor_seconds(command, scratch)
                              for _ in range(runs))
        processor_seconds("valgrind --tool=cachegrind --cache-sim=no "
                          f"--cachegrind-out-file=counts {command}", scratch)
        return int((scratch / "counts").read_text().split()[-1]) / 1e6

    unit = "million instructions" if counts else "ms"
    print_heading("Module", f"{size} statements, {unit}", f"{10 * size}",
                  "Ratio")
    worst = -math.inf
    for name, shape in SHAPES.items():
        small, large = work(shape(size)), work(shape(10 * size))
        worst = max(worst, large / small)
        print_row(name, f"{small:.0f}", f"{large:.0f}", f"{large / small:.1f}")
    return worst <= MOST_GROWTH


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--tool", type=Path, default=TOOL)
    parser.add_argument("--plugin", type=Path,
                        default=ROOT / "build/lib/SisdFence.so")
    parser.add_argument("--clang", default="clang-19")
    parser.add_argument("--runs", type=int, default=5)
    tasks = parser.add_subparsers(dest="task", required=True)
    tasks.add_parser("costs").add_argument(
        "sources", nargs="*", type=Path,
        default=[p for p in sorted(EXAMPLES.glob("*.c"))
                 + sorted(EXAMPLES.glob("paper/*.c"))
                 + sorted(EXAMPLES.glob("structures/*.c*"))
                 if "main(" in p.read_text() or "counter.h" in p.read_text()
                 or "phases.h" in p.read_text()])
    building = tasks.add_parser("build")
    building.add_argument("command", help="a shell command; {flags} is where "
                          "the compiler's extra flag goes")
    building.add_argument("--clean", default="make clean")
    growing = tasks.add_parser("scaling")
    growing.add_argument("--size", type=int, default=1000)
    growing.add_argument("--instructions", action="store_true",
                         help="count instructions with valgrind instead")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("--runs must be positive")
    if options.task == "build" and "{flags}" not in options.command:
        parser.error("the command has no {flags}")

    with tempfile.TemporaryDirectory() as scratch:
        if options.task == "costs":
            met = costs(options.tool, [p.resolve() for p in options.sources],
                        Path(scratch))
        elif options.task == "build":
            met = build(options.plugin.resolve(), options.command,
                        options.clean, options.runs)
        else:
            met = scaling(options.tool, options.clang, options.size,
                          options.runs, options.instructions, Path(scratch))
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
