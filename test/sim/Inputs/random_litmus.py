"""Writes litmus programs with random accesses and fences, and no assertion.

    random_litmus.py FOLDER FIRST_SEED COUNT
"""

import random
import sys
from pathlib import Path

HEADER = Path(__file__).resolve().parents[2] / "pass/litmus/litmus.h"
WRITES = ["{word} = {value};"] * 4 + [
    "sisd_syncwr(&{word}, {value});",
    "__atomic_store_n(&{word}, {value}, __ATOMIC_RELEASE);"]
READS = ["{word}"] * 4 + [
    "__atomic_exchange_n(&{word}, {value}, __ATOMIC_RELAXED)",
    "__atomic_load_n(&{word}, __ATOMIC_ACQUIRE)"]
FENCES = ["sisd_llfence();", "sisd_ssfence();", "sisd_fence();"]


def program(dice: random.Random) -> str:
    words = "xyz"[:dice.choice([1, 2, 2, 3])]
    threads = dice.choice([2, 3])
    lines = ["#define SHARED volatile", f'#include "{HEADER}"',
             "#include <sisd.h>"]
    reads = 0
    for thread in range(threads):
        lines.append(f"void *p{thread}(void *unused) {{")
        for _ in range(8 // threads + 1):
            if reads < 8 - len(words) and dice.random() < 0.45:
                step = f"r[{reads}] = {dice.choice(READS)};"
                reads += 1
            else:
                step = dice.choice(WRITES + FENCES)
            lines.append(step.format(word=dice.choice(words),
                                     value=len(lines)))
        lines.append("return 0; }")
    bodies = ", ".join(f"p{thread}" for thread in range(threads))
    lines += ["int main(void) {", f"run({threads}, (thread *[]){{{bodies}}});"]
    lines += [f"r[{7 - index}] = {word};" for index, word in enumerate(words)]
    return "\n".join([*lines, "}\n"])


def main() -> None:
    folder, first, count = Path(sys.argv[1]), *map(int, sys.argv[2:])
    folder.mkdir(parents=True, exist_ok=True)
    for seed in range(first, first + count):
        (folder / f"random-{seed}.c").write_text(program(random.Random(seed)))


if __name__ == "__main__":
    main()
