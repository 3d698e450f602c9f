// Linked into a program without being instrumented. Each run then prints what
// the litmus program has left in `r`, and a failed assertion is not fatal, so
// that `seeds=` goes on.

#include <stdio.h>
#include <unistd.h>

extern int r[8] __attribute__((weak));

static void print(const char *verdict) {
  printf("%s", verdict);
  for (int i = 0; r && i < 8; i++)
    printf(" %d", r[i]);
  printf("\n");
  fflush(stdout);
}

__attribute__((destructor)) static void passed(void) { print("passed"); }

void __assert_fail(const char *what, const char *file, unsigned line,
                   const char *function) {
  print("failed");
  _exit(0);
}
