//===- Keys.c - Thread-specific data --------------------------------------===//
//
// Keys count from 1, so that one that was never created is caught. None is used
// again.
//
//===----------------------------------------------------------------------===//

#include "Sync.h"

#include <limits.h>
#include <pthread.h>

enum { MaxKeys = 32 };

typedef void (*Destructor)(void *);

static uint32_t NumKeys;
/// Null for a key that does not exist.
static Destructor Destructors[MaxKeys + 1];
static _Thread_local void *Values[MaxKeys + 1];

static void keep(void *Value) {}

static Destructor destructorOf(pthread_key_t Key) {
  if (Key > MaxKeys)
    return NULL;
  return (Destructor)__sisd_syncrd((void *)&Destructors[Key],
                                   sizeof(Destructor));
}

static void **valueOf(pthread_key_t Key) {
  if (!destructorOf(Key))
    __sisd_fail("a key is used that was not created, or is deleted");
  return &Values[Key];
}

int pthread_key_create(pthread_key_t *Key, Destructor Destroy) {
  uint32_t New = __sisd_add_within(&NumKeys, 0, MaxKeys, 1) + 1;
  if (New > MaxKeys)
    __sisd_unsupported("more than 32 keys are created");
  __atomic_exchange_n(&Destructors[New], Destroy ? Destroy : keep,
                      __ATOMIC_RELAXED);
  *Key = New;
  return 0;
}

int pthread_key_delete(pthread_key_t Key) {
  valueOf(Key);
  __atomic_exchange_n(&Destructors[Key], NULL, __ATOMIC_RELAXED);
  return 0;
}

void *pthread_getspecific(pthread_key_t Key) { return *valueOf(Key); }

int pthread_setspecific(pthread_key_t Key, const void *Value) {
  *valueOf(Key) = (void *)Value;
  return 0;
}

void __sisd_destroy_specifics(void) {
  for (int Round = 0; Round < PTHREAD_DESTRUCTOR_ITERATIONS; ++Round)
    for (pthread_key_t Key = 1; Key <= MaxKeys; ++Key) {
      void *Value = Values[Key];
      Values[Key] = NULL;
      Destructor Destroy = Value ? destructorOf(Key) : NULL;
      if (Destroy)
        Destroy(Value);
    }
}
