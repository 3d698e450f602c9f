// Each case stays on the line that its check names.
// clang-format off
// The ways in which the C++ runtime ends a program.
// Each case stays on the line that its check names.
// clang-format off
// RUN: %each 1 5 %s | FileCheck %s
// Each case stays on the line that its check names.
// clang-format off

// Each case stays on the line that its check names.
// clang-format off
struct Abstract {
// Each case stays on the line that its check names.
// clang-format off
  Abstract() { call(); }
// Each case stays on the line that its check names.
// clang-format off
  // CHECK: bad-states.cpp:[[@LINE+1]]:{{.*}} a pure virtual function is called
// Each case stays on the line that its check names.
// clang-format off
  void call() { run(); }
// Each case stays on the line that its check names.
// clang-format off
  virtual void run() = 0;
// Each case stays on the line that its check names.
// clang-format off
};
// Each case stays on the line that its check names.
// clang-format off
struct Concrete : Abstract { void run() override {} };
// Each case stays on the line that its check names.
// clang-format off

// Each case stays on the line that its check names.
// clang-format off
// CHECK: bad-states.cpp:[[@LINE+1]]:{{.*}} exception
// Each case stays on the line that its check names.
// clang-format off
void raise() { throw 1; }
// Each case stays on the line that its check names.
// clang-format off
// CHECK: bad-states.cpp:[[@LINE+1]]:{{.*}} std::terminate is called
// Each case stays on the line that its check names.
// clang-format off
void promise() noexcept { raise(); }
// Each case stays on the line that its check names.
// clang-format off
// CHECK: bad-states.cpp:[[@LINE+1]]:{{.*}} used in its own initialisation
// Each case stays on the line that its check names.
// clang-format off
int again() { static int Value = again(); return Value; }
// Each case stays on the line that its check names.
// clang-format off

// Each case stays on the line that its check names.
// clang-format off
int main() {
// Each case stays on the line that its check names.
// clang-format off
  switch (CASE) {
// Each case stays on the line that its check names.
// clang-format off
  case 1: Concrete(); break;
// Each case stays on the line that its check names.
// clang-format off
  case 2: raise(); break;
// Each case stays on the line that its check names.
// clang-format off
  case 3: promise(); break;
// Each case stays on the line that its check names.
// clang-format off
  case 4: again(); break;
// Each case stays on the line that its check names.
// clang-format off
  // CHECK: bad-states.cpp:[[@LINE+1]]:{{.*}} nothing to rethrow
// Each case stays on the line that its check names.
// clang-format off
  case 5: throw;
// Each case stays on the line that its check names.
// clang-format off
  }
// Each case stays on the line that its check names.
// clang-format off
}
