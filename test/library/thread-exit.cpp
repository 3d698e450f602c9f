// `pthread_exit` runs the libraries' cleanups, even without exceptions.

// RUN: %cases %t %s
// RUN: %cases %t %s -fno-exceptions

#include "cases.h"

#include <thread>

int destroyed, tries;
pthread_once_t once = PTHREAD_ONCE_INIT;

struct Task {
  bool owns = true;
  Task() = default;
  Task(Task &&other) { other.owns = false; }
  ~Task() { destroyed += owns; }
  void operator()() { pthread_exit(nullptr); }
};

int main() {
  std::thread(Task()).join();
  assert(destroyed == 1);

  std::thread([] {
    pthread_once(&once, [] { pthread_exit(nullptr); });
  }).join();
  pthread_once(&once, [] { ++tries; });
  assert(tries == 1);
  return 0;
}
