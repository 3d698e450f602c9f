// `pthread_exit` runs destructors, and a once-function that throws is run again.

// RUN: %cases %t %s
// RUN: sisd-fence synth %s --lower=call -o - -- -w -I%S/Inputs | FileCheck %s

// The end of the thread is fenced, whichever cleanup is its last.
// CHECK-LABEL: define {{.*}}@_ZL5leavev
// CHECK: @__sisd_ssfence
// CHECK: invoke void @pthread_exit
// CHECK: @_ZN4NoteD
// CHECK: @__sisd_ssfence
// CHECK-NOT: {{^define}}
// CHECK: resume

#include "cases.h"

pthread_once_t once = PTHREAD_ONCE_INIT;
int order, tries;

struct Note {
  int digit;
  ~Note() { order = 10 * order + digit; }
};

static void leave() {
  Note inner{1};
  pthread_exit((void *)7);
}
void *exits(void *) {
  Note outer{3};
  try {
    leave();
  } catch (int) {
    abort();
  } catch (...) {
    Note{2};
    throw;
  }
  abort();
}

void *tries_once(void *) {
  try {
    pthread_once(&once, [] {
      if (++tries == 1)
        throw 0;
    });
  } catch (int) {
  }
  return nullptr;
}

int main() {
  assert(finish(start(exits)) == 7 && order == 123);
  both(tries_once, tries_once);
  tries_once(nullptr);
  assert(tries == 2);
  return 0;
}

extern "C" {
// violated: the unwinding of pthread_exit is caught and not rethrown
void swallowed() {
  start([](void *p) {
    try {
      leave();
    } catch (...) {
    }
    return p;
  });
}

// unknown: unwinding the main thread is not modelled
void main_exits() { leave(); }
}
