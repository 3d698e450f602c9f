// The ways in which the C++ runtime ends a program.
// RUN: %each 1 5 %s | FileCheck %s

// Each case stays on the line that its check names.
// clang-format off
struct Abstract {
  Abstract() { call(); }
  // CHECK: bad-states.cpp:[[@LINE+1]]:{{.*}} a pure virtual function is called
  void call() { run(); }
  virtual void run() = 0;
};
struct Concrete : Abstract { void run() override {} };

// CHECK: bad-states.cpp:[[@LINE+1]]:{{.*}} exception
void raise() { throw 1; }
// CHECK: bad-states.cpp:[[@LINE+1]]:{{.*}} std::terminate is called
void promise() noexcept { raise(); }
// CHECK: bad-states.cpp:[[@LINE+1]]:{{.*}} used in its own initialisation
int again() { static int Value = again(); return Value; }

int main() {
  switch (CASE) {
  case 1: Concrete(); break;
  case 2: raise(); break;
  case 3: promise(); break;
  case 4: again(); break;
  // CHECK: bad-states.cpp:[[@LINE+1]]:{{.*}} nothing to rethrow
  case 5: throw;
  }
}
