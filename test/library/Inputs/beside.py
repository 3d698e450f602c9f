"""Runs scenarios beside the real library, and checks that none is missing.

Usage: beside.py run SCRATCH FILE... -- COMPILER FLAG...
       beside.py cover MODELS EXCEPTIONS BITCODE...

A scenario, as in beside/scenario.h, first runs on the processor, or under qemu
for another target, and the numbers that it sees are recorded. Then the checker
must find a run that sees the same. `run` leaves the scenarios in SCRATCH.bc.
"""

import fnmatch
import json
import pathlib
import re
import subprocess
import sys

RECORDER = """
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static int record;
void see(long value, int line) { dprintf(record, "%d %ld\\n", line, value); }
int main(int count, char **words) {
  record = atoi(words[2]);
  CALLS
  see(0, 0);
}
"""

REPLAYER = """
#include <assert.h>
void sisd_assume(_Bool);
static const long *next, *end;
void see(long value, int line) {
  sisd_assume(next[0] == line && next[1] == value);
  next += 2;
  assert(next != end && "all is seen");
}
"""


def symbols(*arguments):
    command = ["llvm-nm", "--format=just-symbols", *arguments]
    return subprocess.check_output(command, text=True).splitlines()


class Scenarios:
    def __init__(self, scratch, files, flags):
        self.scratch = scratch
        self.target = [flag for flag in flags if flag.startswith("--target=")]
        clang = "clang++" if files[0].endswith(".cpp") else "clang"
        parts = [f"{scratch}.{index}.bc" for index in range(len(files))]
        for file, part in zip(files, parts):
            subprocess.run([clang, "-w", "-D_GNU_SOURCE", *flags, file, "-c",
                            "-emit-llvm", "-Xclang", "-disable-llvm-passes",
                            "-o", part], check=True)
        subprocess.run(["llvm-link", *parts, "-o", f"{scratch}.bc"],
                       check=True)
        self.names = [name for name in symbols("-gU", f"{scratch}.bc")
                      if name.startswith(("exact_", "open_"))]
        calls = "".join(f'void {name}(void); if (!strcmp(words[1], "{name}")) '
                        f"{name}();" for name in self.names)
        self.compile(RECORDER.replace("CALLS", calls), "recorder")
        subprocess.run([clang, "-w", f"{scratch}.bc", f"{scratch}.recorder.bc",
                        *flags, "-o", scratch], check=True)

    def compile(self, source, name):
        file = pathlib.Path(f"{self.scratch}.{name}.c")
        file.write_text(source)
        subprocess.run(["clang", "-g", *self.target, file, "-c", "-emit-llvm",
                        "-o", file.with_suffix(".bc")], check=True)

    def record(self, name):
        """The lines and the values that the scenario sees."""
        triples = [flag.split("=")[1] for flag in self.target]
        emulator = [word for triple in triples for word in (
            f"qemu-{triple.split('-')[0]}", "-L", f"/usr/{triple}")]
        with open(f"{self.scratch}.seen", "w+") as log:
            subprocess.run([*emulator, self.scratch, name, str(log.fileno())],
                           pass_fds=[log.fileno()], check=True, timeout=120,
                           capture_output=True)
            log.seek(0)
            return [tuple(map(int, line.split())) for line in log]

    def expect(self, records):
        source = REPLAYER
        for name, seen in records.items():
            table = ", ".join(f"{line}, {value % 2**64}UL"
                              for line, value in seen)
            source += f"""
                void {name}(void), replay_{name}(void);
                void replay_{name}(void) {{
                  static const unsigned long seen[] = {{{table}}};
                  next = (const long *)seen, end = next + {2 * len(seen)};
                  {name}();
                  see(0, 0);
                }}"""
        self.compile(source, "replayer")
        subprocess.run(["llvm-link", f"{self.scratch}.bc",
                        f"{self.scratch}.replayer.bc", "-o",
                        f"{self.scratch}.all.bc"], check=True)

    def objection(self, name):
        """What the checker says, unless it allows what is expected."""
        report = json.loads(subprocess.run(
            ["sisd-fence", "check", f"{self.scratch}.all.bc", "--model=sc",
             f"--entry=replay_{name}", "--report=-"],
            capture_output=True, check=False).stdout)
        cause = json.dumps(report.get("failure") or report.get("message"))
        # To compare an unspecified value is `unknown` just if it may be equal.
        wanted = ("all is seen" if name.startswith("exact_")
                  else r"replayer\.c.*unspecified")
        if re.search(wanted, cause):
            return None
        return f"{report['status']} {cause}"

    def first_refused(self, name, seen):
        allowed, refused = 0, len(seen)
        while refused - allowed > 1:
            middle = (allowed + refused) // 2
            self.expect({name: seen[:middle]})
            if self.objection(name):
                refused = middle
            else:
                allowed = middle
        return seen[allowed]


def run(scratch, *words):
    split = words.index("--")
    scenarios = Scenarios(scratch, words[:split], words[split + 1:])
    assert scenarios.names
    records = {name: scenarios.record(name) for name in scenarios.names}
    scenarios.expect(records)
    objections = {name: scenarios.objection(name) for name in records}
    for name, objection in objections.items():
        if objection:
            line, value = scenarios.first_refused(name, records[name])
            yield (f"{name.split('_', 1)[1]}: the models cannot give {value} "
                   f"at line {line}: {objection}")


def cover(models, exceptions, *scenarios):
    """A C++ name stands for each variant of a constructor or destructor."""
    listing = subprocess.check_output(
        ["llvm-nm", "-C", *pathlib.Path(models).glob("*Models.bc")], text=True)
    defined = set(re.findall(r" T (?!__sisd_)(.*)", listing))
    uncalled = defined - set(symbols("-C", *scenarios))
    lines = pathlib.Path(exceptions).read_text().splitlines()
    patterns = [line for line in lines if line and not line.startswith("#")]
    for name in sorted(uncalled):
        if not any(fnmatch.fnmatchcase(name, each) for each in patterns):
            yield f"no scenario calls {name}"
    for pattern in patterns:
        if not fnmatch.filter(uncalled, pattern):
            yield f"the exception {pattern} is not needed"


if __name__ == "__main__":
    problems = list({"run": run, "cover": cover}[sys.argv[1]](*sys.argv[2:]))
    print(*problems, sep="\n")
    sys.exit(1 if problems else 0)
