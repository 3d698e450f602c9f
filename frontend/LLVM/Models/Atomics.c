//===- Atomics.c - Atomic objects that are wider than a word --------------===//
//
// One lock keeps these operations apart. It implies no fence: under it they
// work on the shared cache itself, by relaxed read-modify-writes.
//
//===----------------------------------------------------------------------===//

#include "Primitives.h"

/// Takes the lock from 0 to 1, or back. The extractor calls it too.
void __sisd_lock_wide(uint32_t From, uint32_t To) {
  static uint32_t Lock;
  __sisd_await(&Lock, From, To);
}

#define SWAP_AS(Type)                                                          \
  for (size_t I = 0; I < Size / sizeof(Type); ++I) {                           \
    Type Seen =                                                                \
        New ? __atomic_exchange_n((Type *)Object + I, ((const Type *)New)[I],  \
                                  __ATOMIC_RELAXED)                            \
            : __atomic_fetch_or((Type *)Object + I, 0, __ATOMIC_RELAXED);      \
    if (Old)                                                                   \
      ((Type *)Old)[I] = Seen;                                                 \
  }

/// Saves the object in `Old` and sets it from `New`, each unless it is null.
static void swap(size_t Size, void *Object, const void *New, void *Old) {
  uintptr_t Bits = (uintptr_t)Object | Size;
  if (Bits % 8 == 0) {
    SWAP_AS(uint64_t)
  } else if (Bits % 4 == 0) {
    SWAP_AS(uint32_t)
  } else {
    SWAP_AS(uint8_t)
  }
}

/// Padding may or may not match, where `==` would be a bad state.
static bool isSame(size_t Size, const char *A, const char *B) {
  size_t Step = Size % 8 == 0 ? 8 : Size % 4 == 0 ? 4 : 1;
  for (size_t I = 0; I < Size; I += Step) {
    uint64_t Left = 0;
    uint64_t Right = 0;
    __builtin_memcpy(&Left, A + I, Step);
    __builtin_memcpy(&Right, B + I, Step);
    if (!__atomic_compare_exchange_n(&Left, &Right, 0, false, __ATOMIC_RELAXED,
                                     __ATOMIC_RELAXED))
      return false;
  }
  return true;
}

SISD_INLINE void begin(int Order) {
  if (Order >= __ATOMIC_RELEASE)
    __atomic_thread_fence(__ATOMIC_RELEASE);
  __sisd_lock_wide(0, 1);
}

SISD_INLINE void end(int Order) {
  __sisd_lock_wide(1, 0);
  if (Order != __ATOMIC_RELAXED && Order != __ATOMIC_RELEASE)
    __atomic_thread_fence(__ATOMIC_ACQUIRE);
}

// The names are clang's builtins, so the models take them by labels.
#define NAMED(Name, Declaration)                                               \
  Declaration __asm__("__atomic_" Name);                                       \
  Declaration

NAMED("load", void load(size_t Size, void *Object, void *Old, int Order)) {
  if (SISD_FOR_TSO && Size <= 16)
    __sisd_unsupported("under tso, a load by libatomic that may be a plain "
                       "move is not modelled");
  begin(__ATOMIC_RELAXED);
  swap(Size, Object, NULL, Old);
  end(Order);
}

NAMED("store", void store(size_t Size, void *Object, void *New, int Order)) {
  begin(Order);
  swap(Size, Object, New, NULL);
  end(__ATOMIC_RELAXED);
}

NAMED("exchange", void exchange(size_t Size, void *Object, void *New, void *Old,
                                int Order)) {
  begin(Order);
  swap(Size, Object, New, Old);
  end(Order);
}

NAMED("compare_exchange",
      bool compareExchange(size_t Size, void *Object, char *Expected, void *New,
                           int OnSuccess, int OnFailure)) {
  char Old[Size];
  begin(OnSuccess);
  swap(Size, Object, NULL, Old);
  bool Same = isSame(Size, Old, Expected);
  if (Same)
    swap(Size, Object, New, NULL);
  else
    __builtin_memcpy(Expected, Old, Size);
  end(Same ? OnSuccess : OnFailure);
  return Same;
}

NAMED("is_lock_free", bool isLockFree(size_t Size, void *Object)) {
  if (Size > 16)
    return false;
  if (Size == 0 || Size == 16 || (Size & (Size - 1)) != 0 ||
      ((uintptr_t)Object & (Size - 1)) != 0)
    __sisd_unsupported("whether such an object is lock-free depends on the "
                       "processor");
  return true;
}
