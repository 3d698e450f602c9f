#!/usr/bin/env python3
"""Repeats the paper's simulation: full fences, mixed, and mixed with DoI.

Each micro-benchmark gets a plan from a team of two or three threads, and then
runs on the simulator with 64. Figures are relative to full fences.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from measure import (EXAMPLES, FULL_ONLY, ROOT, print_heading, print_row,
                     solve)
from paper import BENCHMARKS
from scaling import COLOURS

MICRO = BENCHMARKS[:10]
# The title, how fences are chosen, and the machine.
VARIANTS: list[tuple[str, list[str], str]] = [
    ("full", FULL_ONLY, "doi=0"), ("mixed", [], "doi=0"),
    ("mixed, DoI", [], "doi=1")]
# From the bottom of a bar up.
MISSES = {"cold_capacity_conflict": 1.0, "bypass": 0.7,
          "self_invalidation": 0.42, "spontaneous": 0.18}
# For each benchmark, the simulator's report on each variant.
Results = dict[str, list[Any]]
Parts = Callable[[Any], list[float]]
MEASURES: dict[str, Parts] = {
    "Time": lambda report: [report["cycles"]],
    "Traffic": lambda report: [report["traffic"]["bytes"]],
    "Misses": lambda report: [report["misses"][kind] for kind in MISSES]}

# The team's size is read from another file, so that the harness and the large
# program have the same code.
TEAM = """
extern const int team_threads, team_rounds;
#define THREADS %s
#define SEATS %d
#define ROUNDS team_rounds
#include "%s"
"""
SIZES = "const int team_threads = %d, team_rounds = %d;\n"
# Dekker's lock is for two, so 32 copies of the program run side by side.
COPIES = """
#include <pthread.h>
%s
int (*const copies[])(void) = {%s};
static void *run(void *copy) { copies[(long)copy](); return 0; }
int main(void) {
  pthread_t threads[sizeof copies / sizeof *copies];
  for (long i = 0; i < sizeof copies / sizeof *copies; i++)
    pthread_create(&threads[i], 0, run, (void *)i);
  for (long i = 0; i < sizeof copies / sizeof *copies; i++)
    pthread_join(threads[i], 0);
}
"""


def copy_side_by_side(pair: Path, count: int) -> list[Path]:
    names = [f"copy{index}" for index in range(count)]
    objects = [pair.with_name(f"{name}.o") for name in names]
    for name, copy in zip(names, objects):
        subprocess.run(["objcopy", f"--redefine-sym=main={name}", pair, copy],
                       check=True)
    driver = pair.with_name("copies.c")
    driver.write_text(COPIES % (
        "".join(f"int {name}(void);" for name in names), ", ".join(names)))
    return [driver, *objects]


def build(name: str, kinds: list[str], folder: Path,
          options: argparse.Namespace) -> Path:
    is_pair = name == "dekker"
    source, small, large, plan, code, binary = (folder / file for file in (
        "team.c", "small.c", "large.c", "team.plan", "team.o", name))
    source.write_text(TEAM % ("2" if is_pair else "team_threads",
                              2 if is_pair else 64,
                              EXAMPLES / f"paper/{name}.c"))
    small.write_text(SIZES % (3 if name == "treebarrier" else 2, 2))
    large.write_text(SIZES % (options.threads, options.rounds))
    solve(options.build / "bin/sisd-fence", "synth", source,
          [str(small), "--only=!small.c", f"--plan-out={plan}", *kinds,
           *options.synthesis], patience=0)

    lib = options.build.resolve() / "lib"
    settings = f"--lower=sim --strategy=none '--plan={plan}'"
    subprocess.run([options.clang, "-O2", "-g", "-c", source, "-o", code,
                    f"-fpass-plugin={lib}/SisdFence.so"], check=True,
                   env=os.environ | {"SISD_FENCE_OPTIONS": settings})
    parts = [code]
    if is_pair:
        parts = copy_side_by_side(code, options.threads // 2)
    subprocess.run([options.clang, *parts, large, "-o", binary, f"-L{lib}",
                    f"-Wl,-rpath,{lib}", "-lSisdSim"], check=True)
    return binary


def simulate(name: str, options: argparse.Namespace) -> list[Any]:
    reports = []
    built_with = None
    with tempfile.TemporaryDirectory() as folder:
        for title, kinds, machine in VARIANTS:
            if kinds != built_with:
                binary = build(name, kinds, Path(folder), options)
                built_with = kinds
            run = subprocess.run([binary], stdout=subprocess.PIPE, env={
                "SISD_SIM": f"{machine} report=- {options.settings}"})
            if run.returncode != 0:
                sys.exit(f"{name} has failed with {title} fences")
            reports.append(json.loads(run.stdout))
    return reports


def relative(reports: list[Any], parts: Parts) -> list[list[float]]:
    whole = sum(parts(reports[0]))
    return [[part / whole for part in parts(report)] for report in reports]


def panel(results: Results, top: int, title: str, parts: Parts) -> list[str]:
    """Three bars for each benchmark. Those above the scale are cut."""
    most, scale, base = 1.5, 90, top + 165
    shapes = [f'<text x="40" y="{top + 14}" font-weight="bold">{title}</text>']
    for level in (0, 0.5, 1, most):
        shapes.append(f'<path d="M40 {base - level * scale:.0f}h700" '
                      f'stroke="{"#888" if level == 1 else "#ddd"}"/>'
                      f'<text x="34" y="{base + 4 - level * scale:.0f}" '
                      f'text-anchor="end">{level:g}</text>')
    for column, (name, reports) in enumerate(results.items()):
        left = 48 + 70 * column
        shapes.append(f'<text x="{left + 27}" y="{base + 15}" '
                      f'text-anchor="middle">{name}</text>')
        for index, bar in enumerate(relative(reports, parts)):
            x, below = left + 18 * index, 0.0
            for part, shade in zip(bar, MISSES.values()):
                above = min(below + part, most)
                shapes.append(
                    f'<rect x="{x}" y="{base - above * scale:.1f}" width="17" '
                    f'height="{(above - below) * scale:.1f}" '
                    f'fill="{COLOURS[index]}" opacity="{shade}"/>')
                below = above
            if sum(bar) > most:
                shapes.append(f'<text x="{x + 8}" y="{top + 27}" '
                              'font-size="9" text-anchor="middle">'
                              f'{sum(bar):.1f}</text>')
    return shapes


def plot(results: Results) -> str:
    shapes = ['<svg xmlns="http://www.w3.org/2000/svg" width="760" '
              'height="630" font-family="sans-serif" font-size="11">',
              '<rect width="760" height="630" fill="white"/>']
    for index, (title, _, _) in enumerate(VARIANTS):
        shapes.append(f'<text x="{500 + 80 * index}" y="14" '
                      f'font-weight="bold" fill="{COLOURS[index]}">'
                      f'{title}</text>')
    for row, (title, parts) in enumerate(MEASURES.items()):
        shapes += panel(results, 200 * row, title, parts)
    for index, (kind, shade) in enumerate(MISSES.items()):
        shapes.append(f'<rect x="{90 + 160 * index}" y="603" width="12" '
                      f'height="12" opacity="{shade}"/><text y="613" '
                      f'x="{107 + 160 * index}">{kind.replace("_", " ")}'
                      '</text>')
    return "\n".join([*shapes, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmarks", nargs="*", default=MICRO)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--clang", default="clang-19")
    parser.add_argument("--plot", type=Path, default=Path("fences.svg"),
                        help="where the charts go, as SVG")
    parser.add_argument("--threads", type=int, default=64,
                        choices=range(2, 65), metavar="N")
    parser.add_argument("--rounds", type=int, default=20)
    parser.add_argument("--settings", default="", help="more for SISD_SIM")
    parser.add_argument("--synthesis", action="append", default=[],
                        metavar="OPTION", help="more for sisd-fence")
    options = parser.parse_args()

    print_heading("Benchmark", *(f"{measure}: {title}" for measure in MEASURES
                                 for title, _, _ in VARIANTS[1:]))
    results: Results = {}
    rows = []
    for name in options.benchmarks:
        results[name] = simulate(name, options)
        rows.append([sum(bar) for parts in MEASURES.values()
                     for bar in relative(results[name], parts)[1:]])
        print_row(name, *(f"{ratio:.2f}" for ratio in rows[-1]))
    print_row("mean saving", *(f"{1 - statistics.fmean(column):.1%}"
                               for column in zip(*rows)))
    options.plot.write_text(plot(results))


if __name__ == "__main__":
    main()
