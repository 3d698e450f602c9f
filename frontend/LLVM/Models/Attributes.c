//===- Attributes.c - The attribute objects of pthreads -------------------===//
//
// They are plain data. Those that change what a program may do, like a robust
// mutex or a scheduling policy, have no model.
//
//===----------------------------------------------------------------------===//

#include "Sync.h"

#include <pthread.h>

/// The start of every kind of attribute object.
struct Settings {
  /// `Live` from `init` until `destroy`.
  uint8_t Mark;
  /// The type, kind, clock or detach state. Each default is 0.
  uint8_t Main;
  uint8_t Shared;
};
enum { Live = 0xA7 };

static struct Settings *live(const void *Attributes) {
  struct Settings *S = (struct Settings *)Attributes;
  if (S->Mark != Live)
    __sisd_fail("an attribute object is used that is not initialised");
  return S;
}

#define LIFETIME(Prefix)                                                       \
  int Prefix##_init(Prefix##_t *Attributes) {                                  \
    CHECK_ROOM(Attributes, Prefix##_t);                                        \
    __builtin_memset(Attributes, 0, sizeof *Attributes);                       \
    ((struct Settings *)Attributes)->Mark = Live;                              \
    return 0;                                                                  \
  }                                                                            \
  int Prefix##_destroy(Prefix##_t *Attributes) {                               \
    live(Attributes)->Mark = 0;                                                \
    return 0;                                                                  \
  }

#define SETTING(Prefix, Name, Field, Highest)                                  \
  int Prefix##_set##Name(Prefix##_t *Attributes, int Value) {                  \
    if (Value < 0 || Value > (Highest))                                        \
      return EINVAL;                                                           \
    live(Attributes)->Field = Value;                                           \
    return 0;                                                                  \
  }                                                                            \
  int Prefix##_get##Name(const Prefix##_t *Attributes, int *Value) {           \
    *Value = live(Attributes)->Field;                                          \
    return 0;                                                                  \
  }

// clang-format off
LIFETIME(pthread_attr)
LIFETIME(pthread_barrierattr)
LIFETIME(pthread_condattr)
LIFETIME(pthread_mutexattr)
LIFETIME(pthread_rwlockattr)

SETTING(pthread_attr, detachstate, Main, PTHREAD_CREATE_DETACHED)
SETTING(pthread_condattr, clock, Main, CLOCK_MONOTONIC)
SETTING(pthread_mutexattr, type, Main, PTHREAD_MUTEX_ADAPTIVE_NP)
SETTING(pthread_rwlockattr, kind_np, Main, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP)

SETTING(pthread_barrierattr, pshared, Shared, PTHREAD_PROCESS_SHARED)
SETTING(pthread_condattr, pshared, Shared, PTHREAD_PROCESS_SHARED)
SETTING(pthread_mutexattr, pshared, Shared, PTHREAD_PROCESS_SHARED)
SETTING(pthread_rwlockattr, pshared, Shared, PTHREAD_PROCESS_SHARED)
// clang-format on

/// No stack overflows, so the size is checked and forgotten.
int pthread_attr_setstacksize(pthread_attr_t *Attributes, size_t Size) {
  live(Attributes);
  return Size < __sisd_constant("PTHREAD_STACK_MIN") ? EINVAL : 0;
}

int pthread_attr_setguardsize(pthread_attr_t *Attributes, size_t Size) {
  live(Attributes);
  return 0;
}

int pthread_attr_setscope(pthread_attr_t *Attributes, int Scope) {
  live(Attributes);
  if (Scope == PTHREAD_SCOPE_SYSTEM)
    return 0;
  return Scope == PTHREAD_SCOPE_PROCESS ? ENOTSUP : EINVAL;
}
