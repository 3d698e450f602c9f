#!/usr/bin/env python3
"""Times a program on the simulator and under Cachegrind, side by side.

    cachegrind.py NATIVE SIMULATED [--input FILE] [-- ARGUMENT...]

The two binaries are one program, built without the plugin and with lower=sim.
Times are of the processor, and the least of several runs.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from measure import Command, duration, print_heading, print_row


def cost(command: Command, given: Path) -> tuple[float, float]:
    """Seconds and MiB."""
    with given.open() as text:
        child = subprocess.Popen(command, stdin=text,
                                 stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != 0:
        sys.exit(f"{command[0]} ended with {child.returncode}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("native", type=Path)
    parser.add_argument("simulated", type=Path)
    parser.add_argument("arguments", nargs="*")
    parser.add_argument("--input", type=Path, default=Path(os.devnull))
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_intermixed_args()

    native = [options.native.absolute(), *options.arguments]
    commands: dict[str, Command] = {
        "native": native,
        "Cachegrind": ["valgrind", "--tool=cachegrind", "--cache-sim=yes",
                       f"--log-file={os.devnull}",
                       f"--cachegrind-out-file={os.devnull}", *native],
        "simulator": [options.simulated.absolute(), *options.arguments]}
    rounds = [[cost(command, options.input) for command in commands.values()]
              for _ in range(options.runs)]
    best = [min(runs) for runs in zip(*rounds)]
    print_heading("Program", *commands, "of Cachegrind's time")
    print_row(options.native.name,
              *(f"{duration(time)}, {mib:.0f} MiB" for time, mib in best),
              f"{best[2][0] / best[1][0]:.2f}")


if __name__ == "__main__":
    main()
