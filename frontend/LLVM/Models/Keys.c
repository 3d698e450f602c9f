//===- Keys.c - Thread-specific data --------------------------------------===//
//
// As in glibc, a new key is the lowest number that is free, and the first is 0.
// That also fixes the order of the destructors.
//
//===----------------------------------------------------------------------===//

#include "Sync.h"

#include <limits.h>
#include <pthread.h>

enum { MaxKeys = 32 };

typedef void (*Destructor)(void *);

/// Counts up when the key is created and when it is deleted, so it is odd while
/// the key exists.
static uint32_t Generations[MaxKeys];
static Destructor Destructors[MaxKeys];

/// A value from an earlier generation counts as null.
static _Thread_local struct Entry {
  uint32_t Generation;
  void *Value;
} Entries[MaxKeys];

SISD_INLINE uint32_t generationOf(pthread_key_t Key) {
  return __sisd_syncrd(&Generations[Key], sizeof *Generations);
}

static uint32_t liveGenerationOf(pthread_key_t Key) {
  uint32_t Generation = Key < MaxKeys ? generationOf(Key) : 0;
  if (Generation % 2 == 0)
    __sisd_fail("a key is used that was not created, or is deleted");
  return Generation;
}

int pthread_key_create(pthread_key_t *Key, Destructor Destroy) {
  for (pthread_key_t New = 0; New < MaxKeys; ++New) {
    uint32_t Old = generationOf(New);
    if (Old % 2 == 0 && replace(&Generations[New], Old, Old + 1) == Old) {
      __atomic_exchange_n(&Destructors[New], Destroy, __ATOMIC_RELAXED);
      *Key = New;
      return 0;
    }
  }
  __sisd_unsupported("more than 32 keys exist at once");
}

int pthread_key_delete(pthread_key_t Key) {
  uint32_t Old = liveGenerationOf(Key);
  if (replace(&Generations[Key], Old, Old + 1) != Old)
    __sisd_fail("a key is deleted twice");
  return 0;
}

void *pthread_getspecific(pthread_key_t Key) {
  uint32_t Generation = liveGenerationOf(Key);
  return Entries[Key].Generation == Generation ? Entries[Key].Value : NULL;
}

int pthread_setspecific(pthread_key_t Key, const void *Value) {
  uint32_t Generation = liveGenerationOf(Key);
  Entries[Key].Generation = Generation;
  Entries[Key].Value = (void *)Value;
  return 0;
}

void __sisd_destroy_specifics(void) {
  for (int Round = 0; Round < PTHREAD_DESTRUCTOR_ITERATIONS; ++Round)
    for (pthread_key_t Key = 0; Key < MaxKeys; ++Key) {
      void *Value = Entries[Key].Value;
      Entries[Key].Value = NULL;
      if (!Value || Entries[Key].Generation != generationOf(Key))
        continue;
      Destructor Destroy = (Destructor)__sisd_syncrd((void *)&Destructors[Key],
                                                     sizeof(Destructor));
      if (Destroy)
        Destroy(Value);
    }
}
