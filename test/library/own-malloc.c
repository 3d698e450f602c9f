// What glibc allocates for itself comes from the program's own `malloc`.

// RUN: %cases %t %s -fno-builtin
// RUN: cp %s %t.cpp
// RUN: not sisd-fence check %t.cpp -- -w -I%S/Inputs 2>&1 | FileCheck %s
// CHECK: the start of the C++ library may call the program's own malloc

#include "cases.h"
#include <stdio.h>
#include <string.h>

static char pool[1 << 17] __attribute__((aligned(16)));
static size_t used;

void *malloc(size_t size) {
  void *object = pool + used;
  used += (size + 15) / 16 * 16;
  return object;
}
void free(void *object) {}

static void *idle(void *unused) { return NULL; }
static int same(const void *a, const void *b) { return 0; }
static void nothing(void) {}

int main(void) {
  size_t before = used;
  char text[8];
  snprintf(text, sizeof text, "%d", 12);
  qsort(text, 2, 1, same);
  atexit(nothing);
  assert(strdup(text) == pool + before && used == before + 16);
  return 0;
}

// unknown: output may call the program's own malloc
void prints(void) { printf("%d\n", 1); }

// unknown: output may call the program's own malloc
void puts_line(void) { puts(""); }

// unknown: creating a thread may call
void creates(void) { start(idle); }

// unknown: sorting a large array may call
void sorts(void) { qsort(pool, 128, 8, same); }

// unknown: registering many exit handlers may call
void registers(void) {
  for (int i = 0; i < 32; ++i)
    atexit(nothing);
}
