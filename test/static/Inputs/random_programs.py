"""Checks the static strategy on seeded random programs.

A program has racy variables, reached in every way that counts as racy, and
plain ones that are synchronised through them or a mutex. An interpreter here
lists its outcomes under SC, and drops any plain access that races. The program
asserts that its outcome is on the list.

Its code is spread over two modules, which are fenced apart. `check` must find
them safe together, and must often find them violated with some fences missing.

Usage: random_programs.py PLUGIN FOLDER FIRST_SEED BATCHES
"""

import os
import random
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

PROGRAMS = 10
RACY, PLAIN = ["x", "y", "z"], ["d", "e"]
VARIABLES = [*RACY, *PLAIN, "mutex"]
FULL_ONLY = "--ssfence-cost=off --llfence-cost=off --syncwr-cost=off"
# A batch takes the next of these: what fences it, and what checks it.
SETTINGS = [("-O0", "", ""),
            ("-O2", "--lower=call", ""),
            ("-O0", "--syncwr-cost=off --lower=asm", ""),
            ("-O2", FULL_ONLY, ""),
            ("-O0", "--syncrd-cost=1 --fence-cost=6", ""),
            ("-O1", "--orderings=ignore", "--orderings=ignore"),
            ("-O0", "--model=si", "--model=si"),
            ("-O2", "--model=sd", "--model=sd"),
            ("-O0", "--racy-all --fence-cost=3", ""),
            ("-O2", "--ssfence-cost=40 --fence-cost=off", ""),
            ("-O2", "--model=tso", "--model=tso"),
            ("-O0", "--model=pso --syncwr-cost=off", "--model=pso")]
LOADS = ["*(volatile int *)&{0}", "get(&{0})", "asm_load(&{0})", "{0}",
         "__atomic_load_n(&{0}, __ATOMIC_RELAXED)",
         "__atomic_load_n(&{0}, __ATOMIC_ACQUIRE)",
         "__atomic_load_n(&{0}, __ATOMIC_SEQ_CST)"]
STORES = ["*(volatile int *)&{0} = {1}", "set(&{0}, {1})", "{0} = {1}",
          "asm_store(&{0}, {1})",
          "__atomic_store_n(&{0}, {1}, __ATOMIC_RELAXED)",
          "__atomic_store_n(&{0}, {1}, __ATOMIC_RELEASE)",
          "__atomic_store_n(&{0}, {1}, __ATOMIC_SEQ_CST)"]
SWAPS = ["asm_swap(&{0}, {1})"] + [
    "__atomic_exchange_n(&{0}, {1}, __ATOMIC_" + order + ")"
    for order in ("RELAXED", "RELAXED", "ACQUIRE", "RELEASE")]
FENCES = [f"__atomic_thread_fence(__ATOMIC_{order})"
          for order in ("ACQUIRE", "RELEASE", "SEQ_CST")]
PRELUDE = """
#include <assert.h>
#include <pthread.h>
typedef unsigned long word;
static inline int get(volatile int *p) { return *p; }
static inline void set(volatile int *p, int v) { *p = v; }
static inline int asm_load(int *p) {
  int v;
  __asm__ volatile("movl %1, %0" : "=r"(v) : "m"(*p) : "memory");
  return v;
}
static inline void asm_store(int *p, int v) {
  __asm__ volatile("movl %1, %0" : "=m"(*p) : "r"(v) : "memory");
}
static inline int asm_swap(int *p, int v) {
  __asm__ volatile("xchgl %0, %1" : "+m"(*p), "+r"(v) : : "memory");
  return v;
}
"""


@dataclass(eq=False)
class Node:
    """A statement. A thread's only register holds all that it has read."""
    kind: str
    variable: str = ""
    value: int = 0
    body: list["Node"] = field(default_factory=list)


def invent(rng: random.Random) -> list[list[Node]]:
    threads: list[list[Node]] = [[] for _ in range(rng.choice([2, 2, 3]))]

    def access(variables: list[str]) -> Node:
        return Node(rng.choice(["load", "store"]), rng.choice(variables),
                    rng.randint(1, 3))

    def publish(flag: str, value: int) -> Node:
        return Node(rng.choice(["store", "store", "swap"]), flag, value)

    def observe(flag: str, value: int, then: list[Node]) -> list[Node]:
        if rng.random() < 0.3:
            return [Node("spin", flag, value), *then]
        return [Node(rng.choice(["load", "load", "swap"]), flag, 0),
                Node("if", value=value, body=then)]

    for value in range(1, rng.randint(2, 3)):
        one, other = rng.sample(threads, 2)
        flag, second = rng.sample(RACY, 2)
        data = rng.choice(PLAIN + PLAIN + [second])
        shape = rng.random()
        if shape < 0.55:
            one += [Node("store", data, value), publish(flag, value)]
            other += observe(flag, value, [access([data]), access([data])])
        elif shape < 0.9:
            for thread, own, rival in [(one, flag, second),
                                       (other, second, flag)]:
                thread += [publish(own, value), Node("load", rival),
                           Node("if", body=[access(PLAIN[:1])])]
        else:
            for thread in one, other:
                thread += [Node("locked", body=[access([data]), access(RACY)])]
    for thread in threads:
        for _ in range(rng.randint(0, 2)):
            extra = rng.choice([access(RACY), access(RACY), access(PLAIN),
                                Node("fence")])
            thread.insert(rng.randint(0, len(thread)), extra)
        for _ in range(rng.randint(0, 3)):
            start = rng.randint(0, len(thread))
            end = rng.randint(start, min(len(thread), start + 2))
            kind = rng.choice(["call", "call", "call", "twice"])
            thread[start:end] = [Node(kind, body=thread[start:end])]
    return threads


def flatten(nodes: list[Node]) -> list[tuple[Node, int]]:
    """Steps, each with the number that a failed test skips."""
    steps: list[tuple[Node, int]] = []
    for node in nodes:
        body = flatten(node.body)
        if node.kind == "if":
            steps += [(node, len(body)), *body]
        elif node.kind == "locked":
            steps += [(Node("lock", "mutex", 1), 0), *body,
                      (Node("store", "mutex", 0), 0)]
        elif node.variable:
            steps.append((node, 0))
        else:
            steps += body * (2 if node.kind == "twice" else 1)
    return steps


def outcomes(threads: list[list[Node]]) -> set[tuple[int, ...]] | Node:
    """Those under SC; or a plain access that races."""
    code = [flatten(thread) for thread in threads]
    start = ((0,) * len(code), (0,) * len(code), (0,) * len(VARIABLES))
    seen, pending, found = {start}, [start], set()
    while pending:
        places, read, memory = pending.pop()
        due = [(t, *code[t][at]) for t, at in enumerate(places)
               if at < len(code[t])]
        if not due:
            found.add(read + memory[:-1])
        for t, node, skip in due:
            if node.variable in PLAIN and node.kind == "store" and any(
                    u != t and rival.variable == node.variable
                    for u, rival, _ in due):
                return node
            at, history, after = list(places), list(read), list(memory)
            at[t] += 1
            if node.kind == "if":
                at[t] += skip if history[t] % 4 != node.value else 0
            else:
                cell = VARIABLES.index(node.variable)
                if (node.kind == "spin" and memory[cell] != node.value
                        or node.kind == "lock" and memory[cell]):
                    continue
                if node.kind in ("load", "swap"):
                    history[t] = history[t] * 4 + memory[cell]
                if node.kind in ("store", "swap", "lock"):
                    after[cell] = node.value
            state = (tuple(at), tuple(history), tuple(after))
            if state not in seen:
                seen.add(state)
                pending.append(state)
    return found


class Writer:
    """Writes programs into two modules. Plain racy accesses go on a list."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.declarations: list[str] = []
        self.modules: list[list[str]] = [[], []]
        self.functions = 0
        self.suffix = ""

    def access(self, node: Node, forms: list[str], around: str) -> str:
        form = self.rng.choice(forms)
        if node.variable in PLAIN:
            form = "{0} = {1}" if node.kind == "store" else "{0}"
        text = around.format(form.format(node.variable + self.suffix,
                                         node.value), node.value)
        listed = node.variable in RACY and form.startswith("{0}")
        return text + (" // racy" if listed else "")

    def function(self, body: list[Node], module: int, static: bool) -> str:
        self.functions += 1
        name = f"f{self.functions}"
        text = self.block(body, module)
        self.modules[module].append(
            f"{'static ' * static}word {name}(word h) {{\n{text}return h;\n}}")
        if not static:
            self.declarations.append(f"word {name}(word);")
        return name

    def statement(self, node: Node, module: int) -> str:
        if node.kind == "load":
            return self.access(node, LOADS, "h = h * 4 + {0};")
        if node.kind == "store":
            return self.access(node, STORES, "{0};")
        if node.kind == "swap":
            return self.access(node, SWAPS, "h = h * 4 + {0};")
        if node.kind == "spin":
            return self.access(node, LOADS, "while ({0} != {1}) {{}}")
        if node.kind == "fence":
            return self.rng.choice(FENCES) + ";"
        if node.kind == "call":
            way = self.rng.choice(["static", "other", "other", "pointer"])
            name = self.function(node.body, module ^ (way == "other"),
                                 way != "other")
            if way == "pointer":
                return f"{{ word (*call)(word) = {name}; h = call(h); }}"
            return f"h = {name}(h);"
        body = self.block(node.body, module)
        if node.kind == "locked":
            return (f"pthread_mutex_lock(&mutex{self.suffix});\n{body}"
                    f"pthread_mutex_unlock(&mutex{self.suffix});")
        head = (f"if (h % 4 == {node.value})" if node.kind == "if"
                else "for (int i = 0; i < 2; i++)")
        return f"{head} {{\n{body}}}"

    def block(self, nodes: list[Node], module: int) -> str:
        return "".join(self.statement(node, module) + "\n" for node in nodes)

    def program(self, number: int) -> None:
        allowed: set[tuple[int, ...]] | Node = set()
        while isinstance(allowed, Node) or not 1 < len(allowed) <= 40:
            if isinstance(allowed, Node):
                allowed.kind, allowed.variable = "call", ""
            else:
                threads = invent(self.rng)
            allowed = outcomes(threads)

        self.suffix = str(number)
        names = [variable + self.suffix for variable in RACY + PLAIN]
        variables = f"int {', '.join(names)};"
        mutex = f"pthread_mutex_t mutex{number};"
        self.declarations += ["extern " + variables, "extern " + mutex]
        self.modules[1] += [variables, mutex]
        starts, joins = "", ""
        for t, thread in enumerate(threads):
            body = self.block(thread, 0)
            self.modules[0].append(
                f"{self.rng.choice(['static ', ''])}void *t{number}_{t}"
                f"(void *unused) {{\nword h = 0;\n{body}return (void *)h;\n}}")
            starts += f"pthread_create(&t[{t}], 0, t{number}_{t}, 0);\n"
            joins += f"pthread_join(t[{t}], &h[{t}]);\n"
        parts = [f"(word)h[{t}]" for t in range(len(threads))] + names
        copies = "".join(f"word v{i} = {p};\n" for i, p in enumerate(parts))
        tests = "".join(
            "if (" + " && ".join(f"v{i} == {v}" for i, v in enumerate(outcome))
            + ") return 0;\n" for outcome in sorted(allowed))
        self.modules[0].append(
            f"int main{number}(void) {{\npthread_t t[3];\nvoid *h[3];\n"
            f"{starts}{joins}{copies}{tests}assert(!\"SC\");\n}}")

    def save(self, folder: Path) -> None:
        listed = []
        for name, module in zip("ab", self.modules):
            text = "\n".join([PRELUDE, *self.declarations, *module, ""])
            (folder / f"{name}.c").write_text(text)
            listed += [f"{name}.c:{number}\n" for number, line
                       in enumerate(text.split("\n"), 1) if "// racy" in line]
        (folder / "racy.txt").write_text("".join(listed))


def statuses(plugin: str, folder: Path, level: str, fencing: str,
             checking: str) -> list[str]:
    options = f"--strategy=static --racy=racy.txt {fencing}"
    subprocess.run(["clang", level, "-gline-tables-only", "-c", "-emit-llvm",
                    f"-fpass-plugin={plugin}", "a.c", "b.c"], cwd=folder,
                   env={**os.environ, "SISD_FENCE_OPTIONS": options},
                   check=True)
    names = {0: "safe", 1: "violated"}
    return [names.get(subprocess.run(
        ["sisd-fence", "check", "a.bc", "b.bc", f"--entry=main{number}",
         *checking.split()], cwd=folder, capture_output=True).returncode,
        "undecided") for number in range(PROGRAMS)]


def main() -> int:
    plugin, folder = sys.argv[1], Path(sys.argv[2])
    first, batches = int(sys.argv[3]), int(sys.argv[4])
    folder.mkdir(parents=True, exist_ok=True)
    caught = {"sc": 0, "si": 0, "sd": 0}
    for seed in range(first, first + batches):
        writer = Writer(random.Random(seed))
        for number in range(PROGRAMS):
            writer.program(number)
        writer.save(folder)
        setting = SETTINGS[seed % len(SETTINGS)]
        found = statuses(plugin, folder, *setting)
        if set(found) != {"safe"}:
            print(f"seed {seed} with {setting} in {folder}: {found}")
            return 1
        if seed - first < len(caught):
            model = list(caught)[seed - first]
            found = statuses(plugin, folder, "-O0", f"--model={model}", "")
            caught[model] = found.count("violated")
    print(f"{batches * PROGRAMS} programs are safe; of {PROGRAMS} fenced for "
          f"a stronger model, these are violated: {caught}")
    return 0 if all(caught.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
