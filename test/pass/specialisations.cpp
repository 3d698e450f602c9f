// The program's own specialisations in namespace std have places for fences.

// RUN: for debug in -g0 -g; do \
// RUN:   env SISD_FENCE_OPTIONS=--report=%t.json %fenced_cc $debug -c %s -o %t.o && \
// RUN:   FileCheck %s <%t.json || exit; \
// RUN: done
// CHECK-DAG: "function": "{{.*}}std::swap<Box>
// CHECK-DAG: "function": "{{.*}}std::hash<Box>

#include <assert.h>
#include <pthread.h>
#include <typeindex>
#include <utility>

struct Box {
  int value;
} box;
volatile int flag;

template <> void std::swap<Box>(Box &a, Box &) noexcept {
  a.value = 42;
  flag = 1;
}

template <> struct std::hash<Box> {
  size_t operator()(const Box &a) const {
    while (!flag)
      ;
    return a.value;
  }
};

static void *produce(void *) {
  std::swap(box, box);
  return nullptr;
}

int main() {
  pthread_t thread;
  pthread_create(&thread, nullptr, produce, nullptr);
  assert(std::hash<Box>()(box) == 42);
  pthread_join(thread, nullptr);
}
