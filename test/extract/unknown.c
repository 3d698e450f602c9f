// What is not modelled is `unknown`, with its name and line, but only if a run
// reaches it.

// RUN: sisd-fence check %s -- -w -DCASE=0
// RUN: %each 3 16 %s | FileCheck %s

// Each case stays on the line that its check names.
// clang-format off
#include <assert.h>
#include <limits.h>

extern int elsewhere;
void mystery(void);
void optional(void) __attribute__((weak));
void (*pointer)(void) = mystery;
int *address = &elsewhere, large = INT_MAX, chosen = CASE;
char enormous[1 << 26];
double real = 1e20;

static double quick(double x) {
#pragma clang fp reassociate(on)
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} fast-math arithmetic is not modelled
  return x + 1;
}

__attribute__((target("fma"))) static double fused(double x) {
#pragma clang fp contract(fast)
  return x * x - 1;
}

int main(int argc, char **argv) {
  (void)argc;
  assert(address && pointer);
  switch (chosen) {
  case 1: return quick(real);
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} the function 'mystery' has no definition
  case 2: mystery(); break;
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} the function 'mystery' has no definition
  case 3: pointer(); break;
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} the variable 'elsewhere' has no definition
  case 4: return *address;
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} the weak symbol 'optional'
  case 5: return optional != 0;
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} depends on the arguments of 'main'
  case 6: return argc;
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} the variable 'enormous' has more than
  case 7: return enormous[0];
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} overflow
  case 8: return large + 1;
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} range
  case 9: return 1 << large;
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} range
  case 10: return real;
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} 'llvm.readcyclecounter' is not modelled
  case 11: return __builtin_readcyclecounter();
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} assembly ".byte 0x90" is not modelled
  case 12: __asm__(".byte\t0x90"); break;
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} 'asm goto' is not modelled
  case 13: __asm__ goto("" : : : : end); break;
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} told to assume is false
  case 14: __builtin_assume(large == 0); break;
  // CHECK: unknown.c:[[@LINE+1]]:{{.*}} is not modelled
  case 15: goto *(large ? &&end : &&other);
  // CHECK: unknown.c:28:{{.*}} a product that the compiler may fuse
  case 16: return fused(real) > 0;
  }
other:
  large = 0;
end:
  return 0;
}
