"""Checks library models against the real library, and their verdicts.

Usage: cases.py SCRATCH FILE [COMPILER FLAG...]

FILE's `main` asserts what the library does. It must pass on the processor, be
safe in the checker, and get to its end there. A comment above another function
gives the verdict for that entry, and a part of the report:

    // violated: a mutex is unlocked by a thread that does not hold it
    void stray_unlock(void) { ... }
"""

import json
import pathlib
import re
import subprocess
import sys

CASE = re.compile(r"^// (safe|violated|unknown)(?:: (.*))?\nvoid (\w+)\(",
                  re.MULTILINE)
ENDS = ("violated", "main has ended", "after_main")


def main() -> int:
    scratch, file, *flags = sys.argv[1:]
    clang = "clang++" if file.endswith(".cpp") else "clang"
    command = [clang, "-w", "-g", "-pthread", f"-I{sys.path[0]}", file, *flags]
    subprocess.run([*command, "-o", scratch, "-ffunction-sections",
                    "-Wl,--gc-sections"], check=True)
    subprocess.run([scratch], check=True, timeout=120)
    subprocess.run([*command, "-c", "-emit-llvm", "-o", f"{scratch}.bc",
                    "-Xclang", "-disable-llvm-passes"], check=True)

    cases = CASE.findall(pathlib.Path(file).read_text())
    wrong = 0
    for status, text, entry in [("safe", "", "main"), ENDS, *cases]:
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
