#!/usr/bin/env python3
"""Measures synthesis of four locks against the number of threads.

Each thread takes the lock once. All optimal sets are sought, on one core, and
times are of the whole process, compiling included.
"""

import argparse
import math
from collections.abc import Callable
from pathlib import Path

from measure import (LOCKS, TOOL, Run, duration, lock_flags, print_heading,
                     print_row, solve)

COLOURS = ["#1b6ca8", "#d1495b", "#2e8b57", "#b8860b"]
Series = dict[str, dict[int, Run]]


def panel(series: Series, left: int, title: str, value: Callable[[Run], float],
          decades: range) -> list[str]:
    """One chart, with a logarithmic vertical axis."""
    most = max(max(runs) for runs in series.values())

    def x(threads: int) -> float:
        return left + 280 * (threads - 2) / (most - 2)

    def y(amount: float) -> float:
        share = (math.log10(amount) - decades[0]) / (len(decades) - 1)
        return 230 - 190 * max(share, 0)

    parts = [f'<text x="{left}" y="22" font-weight="bold">{title}</text>',
             f'<text x="{left + 140}" y="268" text-anchor="middle">threads'
             '</text>']
    for amount in (10.0 ** decade for decade in decades):
        parts.append(f'<path d="M{left} {y(amount):.0f}h280" stroke="#ddd"/>'
                     f'<text x="{left - 6}" y="{y(amount) + 4:.0f}" '
                     f'text-anchor="end">{amount:g}</text>')
    parts += [f'<text x="{x(threads):.0f}" y="248" text-anchor="middle">'
              f'{threads}</text>' for threads in range(2, most + 1, 2)]
    for runs, colour in zip(series.values(), COLOURS):
        points = " ".join(f"{x(threads):.0f},{y(value(run)):.0f}"
                          for threads, run in runs.items())
        parts.append(f'<polyline points="{points}" fill="none" '
                     f'stroke="{colour}" stroke-width="2"/>')
    return parts


def plot(series: Series) -> str:
    parts = ['<svg xmlns="http://www.w3.org/2000/svg" width="720" '
             'height="300" font-family="sans-serif" font-size="12">',
             '<rect width="720" height="300" fill="white"/>']
    parts += panel(series, 50, "Seconds", lambda r: r.seconds, range(-2, 3))
    parts += panel(series, 410, "MiB", lambda r: r.mib, range(1, 5))
    parts += [f'<text x="{160 + 110 * index}" y="290" fill="{colour}" '
              f'font-weight="bold">{name}</text>'
              for index, (name, colour) in enumerate(zip(series, COLOURS))]
    return "\n".join([*parts, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tool", type=Path, default=TOOL)
    parser.add_argument("--plot", type=Path, help="write a chart, as SVG")
    parser.add_argument("--most", type=int, default=12, choices=range(3, 64),
                        metavar="THREADS")
    parser.add_argument("--seconds", type=float, default=1.0,
                        help="add no thread to a lock that takes longer")
    options = parser.parse_args()

    series: Series = {name: {} for name in LOCKS}
    print_heading("Threads", *LOCKS)
    for threads in range(2, options.most + 1):
        cells = []
        for name, runs in series.items():
            if any(run.seconds > options.seconds for run in runs.values()):
                cells.append("")
                continue
            run = runs[threads] = solve(
                options.tool, "synth", LOCKS[name], ["--all"],
                lock_flags(threads), patience=0.2)
            cells.append(f"{duration(run.seconds)}, {run.mib:.0f} MiB")
        print_row(threads, *cells)
    if options.plot:
        options.plot.write_text(plot(series))


if __name__ == "__main__":
    main()
