// A racy copy or fill moves aligned words, each once, and not through the C
// library. The one that does not race is left alone.

// RUN: clang -c %examples/hooks.c -o %t.hooks.o
// RUN: for flags in -O0 -O2 '-O2 -fno-builtin'; do \
// RUN:   SISD_FENCE_OPTIONS='--lower=call --validate --report=%t.json' \
// RUN:     %fenced_cc $flags -S -emit-llvm %s -o %t.ll && \
// RUN:   grep '"validation": "safe"' %t.json && FileCheck %s <%t.ll && \
// RUN:   clang %t.ll %t.hooks.o -o %t && %t || exit 1; \
// RUN: done

#include <assert.h>
#include <pthread.h>
#include <string.h>

_Alignas(8) char text[16] = "abcdefghijklmno", quiet[16];
size_t four = 4;

// CHECK-LABEL: define {{.*}} @writer(
// CHECK-NOT:   call {{.*}}mem{{cpy|move|set}}
// CHECK:       store volatile i{{[0-9]+}}
// CHECK-NOT:   call {{.*}}mem{{cpy|move|set}}
// CHECK:       {{^}}}
void *writer(void *unused) {
  memmove(text + 1, text, four);
  memset(text + 6, '-', four - 1);
  memcpy(text + 12, "XYZ", 3);
  return unused;
}

// CHECK-LABEL: define {{.*}} @main(
// CHECK:       call {{.*}}memset{{.*}}@quiet
int main(void) {
  memset(quiet, 1, four);
  pthread_t thread;
  pthread_create(&thread, NULL, writer, NULL);
  char moved = text[4], filled = text[7], copied = text[13];
  pthread_join(thread, NULL);
  assert(moved == 'e' || moved == 'd');
  assert(filled == 'h' || filled == '-');
  assert(copied == 'n' || copied == 'Y');
  assert(strcmp(text, "aabcdf---jklXYZ") == 0);
}
