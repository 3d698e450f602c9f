// Where the C library or the va_list is not known, what needs it is `unknown`.

// RUN: for target in x86_64-linux-musl arm64-apple-macos powerpc64le-linux-gnu; do \
// RUN:   sisd-fence check %s -- --target=$target && \
// RUN:   %exits 3 sisd-fence check %s --entry=locks -- --target=$target \
// RUN:     | FileCheck %s --check-prefix=LOCKS || exit; \
// RUN: done
// RUN: sisd-fence check %s --entry=locks -- --target=riscv64-linux
// RUN: sisd-fence check %s --entry=sums -- --target=x86_64-linux-musl
// RUN: %exits 3 sisd-fence check %s --entry=sums \
// RUN:   -- --target=powerpc64le-linux-gnu | FileCheck %s --check-prefix=SUMS

#include <stdarg.h>

char *strdup(const char *);
int strcmp(const char *, const char *), pthread_mutex_lock(void *);

int main(void) {
  if (strcmp(strdup("a"), "b") >= 0)
    __builtin_trap();
}

void locks(void) {
  static long mutex[8];
  // LOCKS: 'pthread_mutex_lock' has no definition and no model for this target
  pthread_mutex_lock(mutex);
}

static double sum(int count, ...) {
  va_list list;
  // SUMS: the va_list of this target is not modelled
  va_start(list, count);
  return va_arg(list, int) + va_arg(list, double);
}

void sums(void) {
  if (sum(2, 1, 0.5) != 1.5)
    __builtin_trap();
}
