//===- Verifier.c - The functions that verification harnesses call --------===//
//
// Those of SV-COMP and of GenMC's <genmc.h>. A type with too many values to try
// has no `nondet` function: `sisd_choose` takes a range.
//
//===----------------------------------------------------------------------===//

#include "Runtime.h"

#include <pthread.h>

void __VERIFIER_assume(int Condition) { __sisd_assume(Condition); }

void __VERIFIER_assert(int Condition) {
  if (!Condition)
    __sisd_fail("__VERIFIER_assert fails");
}

void __VERIFIER_error(void) { __sisd_fail("__VERIFIER_error is called"); }

void reach_error(void) { __sisd_fail("reach_error is called"); }

#define NONDET(Name, Type, Low, High)                                          \
  Type __VERIFIER_nondet_##Name(void) { return __sisd_choose(Low, High); }
// clang-format off
NONDET(bool, bool, 0, 1)
NONDET(char, char, INT8_MIN, INT8_MAX)
NONDET(uchar, unsigned char, 0, UINT8_MAX)
NONDET(short, short, INT16_MIN, INT16_MAX)
NONDET(ushort, unsigned short, 0, UINT16_MAX)
// clang-format on

// These are hints for a search that cannot see that a loop repeats itself.
void __VERIFIER_loop_begin(void) {}
void __VERIFIER_spin_start(void) {}
void __VERIFIER_spin_end(bool Leaves) {}
void __VERIFIER_annotate_begin(int Kind) {}
void __VERIFIER_annotate_end(int Kind) {}

/// Whether an optional block runs.
int __VERIFIER_opt_begin(void) { return __sisd_choose(0, 1); }

int __VERIFIER_thread_create(const void *Attributes, void *(*Start)(void *),
                             void *Argument) {
  pthread_t Thread;
  pthread_create(&Thread, NULL, Start, Argument);
  return threadOf(Thread);
}

int __VERIFIER_thread_create_symmetric(const void *Attributes,
                                       void *(*Start)(void *), void *Argument,
                                       long Twin) {
  return __VERIFIER_thread_create(Attributes, Start, Argument);
}

void *__VERIFIER_thread_join(long Thread) {
  void *Result;
  pthread_join(idOf(Thread, 0), &Result);
  return Result;
}
