"""Checks library models against the real library, and their verdicts.

Usage: cases.py SCRATCH FILE [COMPILER FLAG...]

FILE's `main` asserts what the library does. It must pass on the processor, be
safe in the checker, and get to its end there. A comment above another function
gives the verdict for that entry, and a part of the report:

    // violated: a mutex is unlocked by a thread that does not hold it
    void stray_unlock(void) { ... }

A function under `// passes` is held to the same as `main`.
"""

import json
import pathlib
import re
import subprocess
import sys

CASE = re.compile(r"^// (safe|violated|unknown)(?:: (.*))?\nvoid (\w+)\(",
                  re.MULTILINE)
PASSES = re.compile(r"^// passes\nvoid (\w+)\(", re.MULTILINE)


def harness(file: str, passing: list[str]) -> str:
    """FILE, with an `after_` entry for each function, and a native start."""
    calls = "".join("assert(main() == 0); " if name == "main"
                    else f"{name}(); " for name in passing)
    lines = [f'void after_{name}(void) {{ {name}(); assert(!"has ended"); }}'
             for name in passing]
    lines.append(f"int __wrap_main(void) {{ {calls}return 0; }}")
    if file.endswith(".cpp"):
        lines = ['extern "C" {', *lines, "}"]
    return "\n".join([f'#include "{pathlib.Path(file).resolve()}"', *lines])


def main() -> int:
    scratch, file, *flags = sys.argv[1:]
    source = pathlib.Path(file).read_text()
    passing = PASSES.findall(source)
    if "int main(" in source:
        passing.append("main")

    clang, language = ("clang++", "c++") if file.endswith(".cpp") else (
        "clang", "c")
    subprocess.run([clang, "-w", "-g", "-pthread", f"-I{sys.path[0]}", *flags,
                    "-x", language, "-", "-c", "-emit-llvm", "-Xclang",
                    "-disable-llvm-passes", "-o", f"{scratch}.bc"],
                   input=harness(file, passing), text=True, check=True)
    subprocess.run([clang, "-w", "-pthread", f"{scratch}.bc", *flags, "-O0",
                    "-ffunction-sections", "-Wl,--gc-sections,--wrap=main",
                    "-o", scratch], check=True)
    subprocess.run([scratch], check=True, timeout=120)

    cases = [case for name in passing for case in (
        ("safe", "", name), ("violated", "has ended", f"after_{name}"))]
    wrong = 0
    for status, text, entry in cases + CASE.findall(source):
        report = subprocess.run(
            ["sisd-fence", "check", f"{scratch}.bc", f"--entry={entry}",
             "--report=-"], text=True, capture_output=True, check=False).stdout
        answer = json.loads(report)
        cause = json.dumps(answer.get("failure") or answer.get("message"))
        if answer["status"] != status or text not in cause:
            print(f"{entry}: expected {status} {text},",
                  f"got {answer['status']} {cause}")
            wrong += 1
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
