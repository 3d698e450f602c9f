/*===- sisd.h - Written fences and harness helpers, for C and C++ -*- C -*-===*\
|*
|* A program that uses these compiles, links and runs with or without the
|* plugin. Each function is a weak definition with a portable body. That keeps
|* its calls in optimised IR, where SisdFence knows them by name and replaces
|* them with the target's own instructions.
|*
|*   data = 42;                      while (!flag) {}
|*   sisd_ssfence();                 sisd_llfence();
|*   flag = 1;                       assert(data == 42);
|*
\*===----------------------------------------------------------------------===*/

#ifndef SISD_H
#define SISD_H

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

/* NOLINTBEGIN: the names and the definitions in a header are the interface. */
#ifdef __cplusplus
#define SISD_BOOL_ bool
extern "C" {
#else
#define SISD_BOOL_ _Bool
#endif

#define SISD_WEAK_ __attribute__((__weak__, __nothrow__))

/** Drops the thread's clean cache entries: later reads see the shared cache. */
SISD_WEAK_ void sisd_llfence(void);
/** Waits until the thread's earlier writes have reached the shared cache. */
SISD_WEAK_ void sisd_ssfence(void);
/** Both: an ssfence and then an llfence. */
SISD_WEAK_ void sisd_fence(void);
/** What `sisd_syncwr` calls. */
SISD_WEAK_ void sisd_syncwr_bytes(void *to, const void *from, size_t size);
/** Rules out the runs in which the condition is false. A real run ends. */
SISD_WEAK_ void sisd_assume(SISD_BOOL_ condition);
/** The checker tries each number from low to high. A real run takes low. */
SISD_WEAK_ int64_t sisd_choose(int64_t low, int64_t high);

/* Before C++17, `= v` cannot initialise a `std::atomic`. */
#ifdef __cplusplus
#define SISD_FROM_(v) ((v))
#else
#define SISD_FROM_(v) = (v)
#endif

/** `*p = v`, written straight to the shared cache. */
#define sisd_syncwr(p, v)                                                      \
  do {                                                                         \
    __typeof__(*(p)) sisd_value_ SISD_FROM_(v);                                \
    sisd_syncwr_bytes((void *)(p), (const void *)&sisd_value_,                 \
                      sizeof sisd_value_);                                     \
  } while (0)

/** `*p op= v`: an ordinary read, and then a `sisd_syncwr`. It is not atomic. */
#define sisd_syncwr_update(p, op, v)                                           \
  do {                                                                         \
    __typeof__(+(v)) sisd_operand_ = (v);                                      \
    __typeof__(&*(p)) sisd_target_ = (p);                                      \
    sisd_syncwr(sisd_target_, *sisd_target_ op sisd_operand_);                 \
  } while (0)

/** For a C++17 template. A class is assigned, and then written back. */
#define sisd_syncwr_generic(p, v)                                              \
  do {                                                                         \
    if constexpr (__is_scalar(__typeof__(*(p)))) {                             \
      sisd_syncwr(p, v);                                                       \
    } else {                                                                   \
      *(p) = (v);                                                              \
      sisd_ssfence();                                                          \
    }                                                                          \
  } while (0)

SISD_WEAK_ void sisd_llfence(void) { __atomic_thread_fence(__ATOMIC_ACQUIRE); }

/* A release fence would let an earlier store pass a later load. */
SISD_WEAK_ void sisd_ssfence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }

SISD_WEAK_ void sisd_fence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }

#define SISD_STORE_AS_(type)                                                   \
  if (size - done >= sizeof(type) && (uintptr_t)at % sizeof(type) == 0) {      \
    type word;                                                                 \
    __builtin_memcpy(&word, (const char *)from + done, sizeof word);           \
    __atomic_store_n((type *)at, word, __ATOMIC_SEQ_CST);                      \
    done += sizeof word;                                                       \
    continue;                                                                  \
  }

SISD_WEAK_ void sisd_syncwr_bytes(void *to, const void *from, size_t size) {
  size_t done = 0;
  while (done < size) {
    void *at = (char *)to + done;
    SISD_STORE_AS_(uint64_t)
    SISD_STORE_AS_(uint32_t)
    SISD_STORE_AS_(uint16_t)
    SISD_STORE_AS_(uint8_t)
  }
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
}

SISD_WEAK_ void sisd_assume(SISD_BOOL_ condition) {
  if (!condition)
    _Exit(0);
}

SISD_WEAK_ int64_t sisd_choose(int64_t low, int64_t high) {
  sisd_assume(low <= high);
  return low;
}

#undef SISD_BOOL_
#undef SISD_STORE_AS_
#undef SISD_WEAK_

#ifdef __cplusplus
}
#endif
/* NOLINTEND */

#endif /* SISD_H */
