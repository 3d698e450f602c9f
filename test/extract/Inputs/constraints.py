"""Usage: constraints.py SCRATCH SEED COUNT

Writes COUNT functions with inline assembly whose constraints may be too lax,
and runs each as clang compiles it at -O0 and at -O2. The checker may decline a
function. But if it knows the result, both runs must have that one.
"""
import json
import random
import subprocess
import sys
from pathlib import Path

SIZES = {"l": "k", "q": "q"}
VALUES = [0, 1, 5, 33, -1, -7]


def instruction(pick: random.Random, inputs: list[str]) -> str:
    """%0 is an output, %1 is read and written, and %2 is in memory."""
    suffix = pick.choice("llq")
    number = pick.randrange(2)
    source = f"%{SIZES[suffix]}{3 + number}"
    target = f"%{SIZES[suffix]}{pick.randrange(2)}"
    forms = [f"{name}{suffix} {source}, {target}"
             for name in ("mov", "mov", "add", "xor", "sub")]
    forms += [f"mov{suffix} %2, {target}", f"xadd{suffix} {target}, %2",
              f"cmp{suffix} {source}, {target}; setl %b0"]
    if "m" not in inputs[number]:
        forms += [f"bts{suffix} {source}, %2; set{pick.choice('ccs')} %b0"]
    if inputs[number] == "r":
        forms += [f"inc{suffix} {source}", f"cmpxchg{suffix} {source}, %2"]
    return pick.choice(forms)


def function(pick: random.Random, number: int) -> str:
    inputs = [pick.choice(["r", "r", "r", "ir", "Ir", "rm"]) for _ in range(2)]
    lines = [instruction(pick, inputs) for _ in range(pick.randint(1, 2))]
    start = pick.choice(["movq $2, %0; ", ""])
    values = [pick.choice([f"({kind})v", f"({kind}){pick.choice(VALUES)}"])
              for kind in pick.choices(["int", "long", "long"], k=2)]
    return f"""
long run{number}(void) {{
  static volatile long seed = {pick.choice(VALUES)};
  static long cells[8];
  long v = seed, out, both = v;
  __asm__ volatile("{start}{'; '.join(lines)}"
      : "={pick.choice(['&r', '&r', 'r'])}"(out),
        "+{pick.choice(['&a', 'a', 'r'])}"(both), "+m"(cells[4])
      : "{inputs[0]}"({values[0]}), "{inputs[1]}"({values[1]}) : "memory");
  return {'out' if start else '0'} + 3 * both + 5 * v + 7 * cells[4] +
         11 * cells[3];
}}
#ifdef EXPECTED
void check{number}(void) {{ assert(run{number}() == expected[{number}]); }}
#endif
"""


def run_natively(source: Path, level: str, count: int) -> list[str]:
    """Each result, or an empty string for a crash."""
    binary = source.with_suffix(level.replace("-", "."))
    subprocess.run(["clang", "-w", "-fwrapv", level, source, "-o", binary],
                   check=True)
    return [subprocess.run([binary, str(number)], capture_output=True,
                           text=True, timeout=60).stdout
            for number in range(count)]


def main() -> int:
    source = Path(sys.argv[1] + ".c")
    pick, count = random.Random(int(sys.argv[2])), int(sys.argv[3])
    source.write_text(
        "#include <assert.h>\n#include <stdio.h>\n#include <stdlib.h>\n"
        "#ifdef EXPECTED\nconst long expected[] = {EXPECTED};\n#endif\n"
        + "".join(function(pick, number) for number in range(count))
        + "long (*const runs[])(void) = {"
        + ", ".join(f"run{number}" for number in range(count)) + "};\n"
        'int main(int c, char **v) { printf("%ld", runs[atoi(v[1])]()); }\n')
    plain = run_natively(source, "-O0", count)
    optimised = run_natively(source, "-O2", count)
    bitcode = source.with_suffix(".bc")
    expected = ",".join(result or "0" for result in optimised)
    subprocess.run(["clang", "-w", "-fwrapv", f"-DEXPECTED={expected}", "-c",
                    "-emit-llvm", source, "-o", bitcode], check=True)

    proved = differing = wrong = 0
    for number, (one, other) in enumerate(zip(plain, optimised)):
        report = subprocess.run(
            ["sisd-fence", "check", bitcode, f"--entry=check{number}",
             "--report=-"], capture_output=True, text=True).stdout
        status = json.loads(report)["status"]
        agree = one == other != ""
        proved += status == "safe"
        differing += not agree
        if status == "error" or "assertion failed" in report or (
                status == "safe" and not agree):
            wrong += 1
            print(f"run{number} gives '{one}' and '{other}', but is {status}")
    print(f"{proved} proved, {differing} differ between levels, {wrong} wrong")
    return 0 if wrong == 0 and differing != 0 and proved >= count // 4 else 1


if __name__ == "__main__":
    sys.exit(main())
