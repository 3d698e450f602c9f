// Variadic arguments lie where the target puts them: in a register of their
// class while one is left, and then on the stack.

// RUN: %proved %t %s
// RUN: for target in aarch64 riscv64; do \
// RUN:   sisd-fence check %s -- -w --target=$target-linux-gnu || exit; \
// RUN: done

// An argument that is read as another class is not the one that was passed.
// RUN: for target in x86_64 aarch64; do for entry in asReal asInteger prints; do \
// RUN:   %exits 1 sisd-fence check %s --entry=$entry \
// RUN:     -- -w --target=$target-linux-gnu || exit; \
// RUN: done; done
// RUN: sisd-fence check %s --entry=asInteger -- -w --target=riscv64-linux-gnu

#include <stdarg.h>

int printf(const char *, ...);
int vsnprintf(char *, unsigned long, const char *, va_list);
int strcmp(const char *, const char *);

#define CHECK(condition) ((condition) ? (void)0 : __builtin_trap())

typedef struct {
  long a, b;
} Pair;
typedef struct {
  float a, b, c;
} Floats;
typedef struct {
  double a;
  long b;
} Mixed;
typedef struct {
  long a, b, c;
} Large;

static long sum(const char *kinds, ...) {
  va_list list;
  va_start(list, kinds);
  long total = 0;
  for (; *kinds; ++kinds)
    total += *kinds == 'l'   ? va_arg(list, long)
             : *kinds == 'd' ? (long)va_arg(list, double)
             : *kinds == 'w' ? (long)va_arg(list, __int128)
             : *kinds == 'p' ? va_arg(list, Pair).b
             : *kinds == 'f' ? (long)va_arg(list, Floats).c
             : *kinds == 'm' ? va_arg(list, Mixed).b
                             : va_arg(list, Large).c;
  va_end(list);
  return total;
}

static Large named(double real, Pair pair, char *text, ...) {
  va_list list;
  va_start(list, text);
  Large result = {va_arg(list, double)};
  vsnprintf(text, 16, "%d%d%d%d%d%d%s", list);
  va_end(list);
  return result;
}

int main(void) {
  __int128 wide = 7;
  Pair pair = {0, 20};
  Floats floats = {0, 0, 300};
  CHECK(sum("") == 0);
  CHECK(sum("lwl", 1L, wide, 9L) == 17);
  CHECK(sum("wl", wide, 9L) == 16);
  CHECK(sum("llllllw", 1L, 1L, 1L, 1L, 1L, 1L, wide) == 13);
  CHECK(sum("pppplml", pair, pair, pair, pair, 1L, (Mixed){0, 2}, 4L) == 87);
  CHECK(sum("dffffdLd", 1., floats, floats, floats, floats, 2.,
            (Large){0, 0, 40}, 4.) == 1247);
  char text[16];
  CHECK(named(1, pair, text, 2., 1, 2, 3, 4, 5, 6, "end").a == 2);
  CHECK(strcmp(text, "123456end") == 0);
  printf("%f %s %Lf %s\n", 1., "a", 2.L, "b");
}

void asReal(void) { CHECK(sum("dd", 0L, 2.) == 2); }
void asInteger(void) { CHECK(sum("ll", 0., 77L) == 77); }
void prints(void) { printf("%f %s\n", 3L, "items"); }
