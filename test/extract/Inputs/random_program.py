"""Writes random single-threaded C programs without undefined behaviour.

Each function of a program computes with inputs that the optimiser cannot see,
and returns a hash of its variables. `main` gives each hash to `RESULT`.
"""

import random
from typing import Callable, NamedTuple


class Integer(NamedTuple):
    name: str
    bits: int
    signed: bool

    @property
    def unsigned(self) -> str:
        return f"u{self.bits}"

    @property
    def wrapping(self) -> str:
        """A type to compute in that is not promoted to a signed int."""
        return "u32" if self.bits < 32 else self.unsigned


STANDARD = {8: "char", 16: "short", 32: "int", 64: "long", 128: "__int128"}
WIDTHS = {**STANDARD, **{n: f"_BitInt({n})" for n in (7, 24, 37, 65, 100)}}
INTEGERS = [Integer(f"{'s' if signed else 'u'}{bits}", bits, signed)
            for bits in WIDTHS for signed in (False, True)]
WORDS = [t for t in INTEGERS if t.bits in (8, 16, 32, 64)]
REALS = ["float", "double", "long double"]
FIELDS = ["a", "b", "c", "d", "e", "f[0]", "f[2]"]
COMPARISONS = ["<", "<=", ">", ">=", "==", "!="]
FUNCTIONS = 6

PRELUDE = r"""
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

typedef s32 vector __attribute__((vector_size(16)));
typedef u32 uvector __attribute__((vector_size(16)));
typedef u8 bytes __attribute__((vector_size(16)));
struct record { s32 a : 5; u32 b : 11; s64 c : 40; u8 d; s64 e; u16 f[3]; };
struct pair { float real; s16 whole; };
struct __attribute__((packed)) packed { u8 a; u32 b; u64 c : 50; };
union overlay { u64 u64[2]; u32 u32[4]; u16 u16[8]; u8 u8[16]; };

static u64 mix(u64 h, u64 x) { return (h ^ x) * 0x100000001b3 + (h >> 29); }
static u64 real_bits(double x) {
  u64 bits = 0;
  if (x == x)
    memcpy(&bits, &x, sizeof bits);
  return bits;
}
__attribute__((noinline)) static s32 to_integer(long double x) {
  volatile long double small = x > -1e9 && x < 1e9 ? x : 0;
  return small;
}
__attribute__((noinline)) struct record turn(struct record r, u64 x) {
  r.b += x;
  r.f[x % 3] ^= r.d;
  return r;
}
__attribute__((noinline)) struct pair halve(struct pair p) {
  return (struct pair){p.real / 2, p.whole / 2};
}
__attribute__((noinline)) u64 variadic(int count, ...) {
  va_list list, again;
  va_start(list, count);
  u64 h = va_arg(list, u32);
  va_copy(again, list);
  h = mix(h, real_bits(va_arg(again, double)));
  for (int i = 0; i < count; i++) {
    h = mix(h, real_bits(va_arg(list, double)));
    h = mix(h, va_arg(list, struct record).c);
    h = mix(h, real_bits(va_arg(list, long double)));
    h = mix(h, va_arg(list, struct pair).whole);
  }
  va_end(again);
  va_end(list);
  return h;
}
static u64 descend(u64 x, u32 n) {
  return n ? mix(descend(x >> 3, n - 1), x) : x;
}
static u64 scale(u64 x, u32 n) { return x * n; }
static u64 (*const operations[])(u64, u32) = {descend, scale};
static const char *name(u32 n) {
  switch (n % 5) {
  case 0: return "zero";
  case 1: return "one";
  case 2: return "two";
  case 3: return "three";
  default: return "more";
  }
}
_Thread_local u64 own = 5;
"""


class Generator:
    def __init__(self, seed: int, x86: bool) -> None:
        self.random = random.Random(seed)
        self.x86 = x86
        self.integers: dict[str, Integer] = {}
        self.reals: dict[str, str] = {}
        self.names = 0

    def fresh(self) -> str:
        self.names += 1
        return f"n{self.names}"

    def number(self) -> str:
        shift = self.random.choice([0, 3, 7, 8, 15, 31, 32, 63, 64])
        near = (1 << shift) + self.random.randint(-2, 1)
        value = self.random.choice([near, self.random.getrandbits(64)])
        return f"{value % (1 << 64)}UL"

    def integer(self, t: Integer, depth: int = 2) -> str:
        pick = self.random.choice
        if depth == 0:
            return f"({t.name})" + pick([
                pick(list(self.integers)), pick(list(self.integers)),
                self.number(), "r." + pick(FIELDS), "p." + pick("abc"),
                f"v[{self.random.randrange(4)}]", "own"])

        def of(kind: Integer = t) -> str:
            return self.integer(kind, depth - 1)

        def word(bits: int) -> str:
            return of(Integer(f"u{bits}", bits, False))

        other, size, wide = pick(INTEGERS), pick([8, 16, 32, 64]), t.wrapping
        forms: list[Callable[[], str]] = [
            lambda: f"({wide}){of()} {pick('+-*&|^')} ({wide}){of()}",
            lambda: f"({wide}){of()} {pick('+-*')} ({wide}){of()}",
            lambda: f"{of()} {pick('/%')} ({t.name})(({of()} & 62) | 1)",
            lambda: f"{of()} {pick('/%')} ({t.name}){pick([3, -7, 16])}",
            lambda: f"({wide}){of()} << {word(8)} % {t.bits}",
            lambda: f"{of()} >> {word(8)} % {t.bits}",
            lambda: f"{pick('-~!')}({wide}){of()}",
            lambda: f"(s32)(s16){of()} {pick('+-*')} (s8){of()}",
            lambda: f"{of(other)} {pick(COMPARISONS)} {of(other)}",
            lambda: f"{of(other)} {pick(['&&', '||'])} {of()}",
            lambda: f"{of(other)} & 1 ? {of()} : {of()}",
            lambda: of(other),
            lambda: f"{self.real(1)} {pick(COMPARISONS)} {self.real(1)}",
            lambda: f"to_integer({self.real(1)})",
            lambda: f"!!__builtin_{pick(['isnan', 'isinf', 'isnormal'])}"
                    f"({self.real(1)})",
            lambda: f"__builtin_{pick(['popcount', 'parity', 'clz', 'ctz'])}l"
                    f"({word(64)} | 256)",
            lambda: f"__builtin_bswap{max(size, 16)}({word(size)})",
            lambda: f"__builtin_bitreverse{size}({word(size)})",
            lambda: f"__builtin_rotate{pick(['left', 'right'])}{size}"
                    f"({word(size)}, {word(8)})",
            lambda: "__builtin_elementwise_"
                    f"{pick(['min', 'max', 'add_sat', 'sub_sat'])}"
                    f"({of()}, {of()})",
            lambda: f"__builtin_abs((s16){of()})",
            lambda: f"o.u{size}[{word(8)} % {128 // size}]",
            lambda: f"v[{word(8)} % 4]",
            lambda: f"__builtin_reduce_{pick(['add', 'xor', 'max'])}"
                    "((uvector)v)",
            lambda: f"operations[{word(8)} % 2]({word(64)}, {word(8)} % 4)",
            lambda: f"name({word(8)})[1]",
        ]
        return f"({t.name})({pick(forms)()})"

    def real(self, depth: int = 2) -> str:
        pick = self.random.choice
        t = pick(REALS)
        if depth == 0:
            return f"({t})" + pick([
                pick(list(self.reals)), self.integer(pick(WORDS), 0),
                repr(self.random.uniform(-99, 99))])
        a, b, c = (self.real(depth - 1) for _ in range(3))
        rounding = pick(["floor", "ceil", "trunc", "round", "rint", "fabs"])
        return f"({t})(" + pick([
            f"{a} {pick('+-*/')} {b}", f"{a} {pick('+-*/')} {b}", f"-{a}",
            f"{a} * {b} + {c}", f"__builtin_{rounding}({a})",
            f"__builtin_sqrt(__builtin_fabs({a}))",
            f"__builtin_copysign({a}, {self.integer(pick(WORDS), 0)})"]) + ")"

    def atomic(self) -> str:
        pick = self.random.choice
        t = pick(WORDS)
        at = f"({t.name} *)&o.{t.unsigned}[{self.random.randrange(2)}]"
        value, order = self.integer(t, 1), pick([0, 2, 3, 5])
        operation = pick(["add", "sub", "and", "or", "xor", "nand"])
        return f"{{ {t.name} x = {value}, y = " + pick([
            f"__atomic_fetch_{operation}({at}, x, {order})",
            f"__atomic_{operation}_fetch({at}, x, {order})",
            f"__atomic_fetch_{pick(['min', 'max'])}({at}, x, {order})",
            f"__atomic_exchange_n({at}, x, {order})",
            f"__sync_val_compare_and_swap({at}, *{at} ^ (x & 1), x)",
        ]) + "; h = mix(h, y); }"

    def assembly(self) -> str:
        pick = self.random.choice
        t = pick(WORDS)
        suffix = {8: "b", 16: "w", 32: "l", 64: "q"}[t.bits]
        at = f"o.{t.unsigned}[1]"
        mnemonic = pick(["add", "sub", "and", "or", "xor", "xadd", "cmpxchg",
                         "cmp", "test", "neg", "inc", "dec", "not", "xchg"]
                        + ["bt", "bts", "btr", "btc"] * (t.bits > 8))
        place = pick("mq")
        locks = place == "m" and mnemonic not in ("cmp", "test", "bt")
        operands = "%0" if mnemonic in ("neg", "inc", "dec", "not") \
            else "%1, %0"
        value = self.integer(t, 1)
        flag = pick(["z", "nz", "c", "s", "o", "l", "ge", "le", "a", "be"])
        if mnemonic.startswith("bt"):
            value, flag = f"({value} & {2 * t.bits - 1}) - {t.bits}", "c"
        return (f"{{ {t.name} x = {value}, a = {at} ^ (h & 1); u8 flag; "
                f'__asm__("cmp{suffix} %1, %2; '
                f'{pick(["", "lock; "]) * locks}{mnemonic}{suffix} {operands}"'
                f' : "+{place}"({at}), "+q"(x), "+a"(a), "=@cc{flag}"(flag)'
                ' :: "memory"); h = mix(mix(mix(h, x), a), flag); }')

    def block(self, depth: int) -> str:
        count = self.random.randint(1, 3)
        return "{\n%s\n}" % "\n".join(
            self.statement(depth - 1) for _ in range(count))

    def statement(self, depth: int) -> str:
        pick = self.random.choice
        name, t = pick(list(self.integers.items()))
        n = self.fresh()

        def word(bits: int = 64) -> str:
            return self.integer(Integer(f"u{bits}", bits, False))

        def checked() -> str:
            kind = pick([k for k in INTEGERS if k.bits in STANDARD])
            return (f"{{ {kind.name} x; h += __builtin_"
                    f"{pick(['add', 'sub', 'mul'])}_overflow("
                    f"{self.integer(kind)}, {self.integer(kind)}, &x); "
                    "h = mix(h, x); }")

        lanes = ", ".join(str(self.random.randrange(8)) for _ in range(4))
        simple: list[Callable[[], str]] = [
            *[lambda: f"{name} = {self.integer(t, 3)}; h = mix(h, {name});"]
            * 8,
            lambda: f"{pick(list(self.reals))} = {self.real()};",
            lambda: f"r.{pick(FIELDS)} = {word()};",
            lambda: f"p.{pick('abc')} ^= {word()};",
            lambda: f"own += {word()};",
            lambda: f"r = turn(r, {word()});",
            lambda: f"{{ struct pair x = halve((struct pair){{{self.real()}, "
                    f"{word(16)}}}); h += real_bits(x.real) + x.whole; }}",
            lambda: f"h = mix(h, variadic(1, {word(32)}, (double){self.real()}"
                    f", r, (long double){self.real()}, "
                    "(struct pair){1, h}));",
            lambda: f"{{ u8 i = {word(8)}; v[i % 4] = {word(32)}; }}",
            lambda: f"v = (vector)((uvector)v {pick('+-*^')} {word(32)});",
            lambda: f"v ^= (vector)((bytes)v {pick(COMPARISONS)} {word(8)});",
            lambda: f"v = __builtin_shufflevector(v, v >> 3, {lanes});",
            lambda: f"memmove(o.u8 + h % 8, o.u8 + {word(8)} % 8, h % 9);",
            lambda: f"memset(o.u8 + h % 8, {word(8)}, {word(8)} % 9);",
            lambda: f"memcpy(&{pick(['o', 'v'])}, r.f, sizeof r.f);",
            lambda: f"{{ u32 n = {word(8)} % 40 + 1; u16 a[n]; "
                    "for (u32 i = 0; i < n; i++) a[i] = i * h; "
                    "for (u32 i = 0; i < n; i++) own += a[i]; }",
            lambda: f"{{ u64 *a = calloc(3, 8); a[h % 3] = {word()}; "
                    "a = realloc(a, 64); h = mix(h, a[1]); free(a); }",
            checked, self.atomic, self.atomic,
            *[self.assembly] * (4 * self.x86),
        ]
        nested: list[Callable[[], str]] = [
            lambda: f"if ({word()} & 1) {self.block(depth)} "
                    f"else {self.block(depth)}",
            lambda: f"for (int {n} = 0; {n} < 3; {n}++) {{ h += {n}; "
                    f"if ({word()} % 4 == 0) {pick(['break', 'continue'])}; "
                    f"{self.block(depth)} }}",
            lambda: f"switch ({word()} % 4) {{ case 0: {self.block(depth)} "
                    f"case 1: h++; break; default: {self.block(depth)} }}",
            # A loop with two entries.
            lambda: f"{{ int {n} = 0; if ({word()} & 1) goto b{n}; "
                    f"a{n}: {self.block(depth)} b{n}: h = mix(h, {n}); "
                    f"if (++{n} < 3) goto a{n}; }}",
        ]
        nests = depth > 0 and self.random.random() < 0.25
        return pick(nested if nests else simple)()

    def function(self, index: int) -> str:
        pick = self.random.choice
        self.integers = {self.fresh(): pick(INTEGERS) for _ in range(6)}
        self.reals = {self.fresh(): t for t in REALS}
        lines = [f"__attribute__((noinline)) u64 function{index}(void) {{",
                 "u64 h = input[0];",
                 "struct record r = {h, h, h, h, input[1], {h, 2}};",
                 "struct packed p = {h, input[2], input[3]};",
                 "union overlay o = {{input[4], input[5]}};",
                 "vector v = {h, input[6], -1, 7};"]
        lines += [f"{t.name} {name} = ((u128)input[{self.random.randrange(8)}]"
                  f" << 64) + input[{self.random.randrange(8)}];"
                  for name, t in self.integers.items()]
        lines += [f"{t} {name} = (s32)input[{self.random.randrange(8)}] / 7.0;"
                  for name, t in self.reals.items()]
        lines += [self.statement(2) for _ in range(12)]
        hashed = [*self.integers, *(f"(u128){n} >> 64" for n in self.integers),
                  *(f"real_bits({n})" for n in self.reals),
                  *(f"r.{f}" for f in FIELDS), "p.a", "p.b", "p.c", "own",
                  "o.u64[0]", "o.u64[1]", *(f"v[{i}]" for i in range(4))]
        lines += [f"h = mix(h, {value});" for value in hashed]
        return "\n".join([*lines, "return h;", "}"])

    def program(self) -> str:
        lines = [f"typedef {sign} {name} {sign[0]}{bits};"
                 for bits, name in WIDTHS.items()
                 for sign in ("signed", "unsigned")]
        inputs = ", ".join(self.number() for _ in range(8))
        lines += [PRELUDE, f"volatile u64 input[] = {{{inputs}}};"]
        lines += [self.function(i) for i in range(FUNCTIONS)]
        lines += ["int main(void) {"]
        lines += [f"RESULT({i}, function{i}());" for i in range(FUNCTIONS)]
        return "\n".join([*lines, "FINISH();", "}", ""])
