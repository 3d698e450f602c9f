//===- Primitives.h - What library models are written with --------*- C -*-===//
//
// A model is a C or C++ function with the name of the one it stands for. Its
// atomics and thread fences always count, so an acquiring or releasing
// operation gives it the fences that docs/model.md promises. Each function here
// is one statement of the formal program; docs/c-and-cpp.md has an example.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_FRONTEND_LLVM_MODELS_PRIMITIVES_H
#define SISD_FRONTEND_LLVM_MODELS_PRIMITIVES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// For helpers. Models are not optimised, so nothing else is inlined.
#define SISD_INLINE static inline __attribute__((always_inline))
#define SISD_NORETURN __attribute__((noreturn))

/// Results of which no more than this is known. A program whose run depends on
/// more is `unknown`; include/sisd/IR/Unspecified.h has the rules.
#define SISD_SOME_POSITIVE ((int)__sisd_constant("some positive"))
#define SISD_SOME_NEGATIVE (-SISD_SOME_POSITIVE)
#define SISD_SOME_COUNT ((int)__sisd_constant("some count"))
#define SISD_SOME_INT ((int)__sisd_constant("some int"))

/// Only the C++ standard library may call a model with this mark. For the rest
/// of the program there is none.
#define SISD_INTERNAL __attribute__((section("sisd.internal")))

/// For an object of a C++ class. No constructor or destructor of the models'
/// globals is run.
#define SISD_STATIC [[clang::no_destroy]] static constinit

#ifdef __cplusplus
extern "C" {
#endif

/// An `ssfence`, then a new thread that runs `Start` with the three arguments.
/// Returns its number.
uint64_t __sisd_spawn(void *(*Start)(void *, void *, uint64_t), void *First,
                      void *Second, uint64_t Third);
/// Waits for the thread's result; then an `llfence`.
void *__sisd_join(uint64_t Thread);
/// The running thread's number. The main thread is 0.
uint64_t __sisd_self(void);
/// An `ssfence`, and the end of the thread.
SISD_NORETURN void __sisd_exit_thread(void *Result);
/// The program is about to end with this status, which may be a bad state.
void __sisd_exit_status(int Status);

/// Waits until the shared cache has `Expected` in the 32-bit word, and puts
/// `Desired` there. It passes no fence.
void __sisd_await(void *Word, uint32_t Expected, uint32_t Desired);
/// A relaxed read-modify-write of a 32-bit word, which adds `Amount` only if
/// the word is from `Low` to `High`. Returns what it saw.
uint32_t __sisd_add_within(void *Word, uint32_t Low, uint32_t High,
                           uint32_t Amount);

/// What the shared cache has in a word that only read-modify-writes change. It
/// drains no store buffer.
uint64_t __sisd_syncrd(const void *Word, size_t Size);

/// An uninitialised heap object with `malloc`'s alignment, or the one given.
void *__sisd_allocate(size_t Size);
void *__sisd_allocate_aligned(size_t Size, size_t Alignment);
/// Anything but the start of a live heap object is a bad state.
void __sisd_free(void *Object);
size_t __sisd_object_size(const void *Object);

/// Bits 0 to 31 or 32 to 63. They are taken through memory, so that those of an
/// address are the invented ones, and ask for no layout.
SISD_INLINE uint32_t halfOf(uint64_t Word, bool Upper) {
  uint32_t Halves[2];
  __builtin_memcpy(Halves, &Word, sizeof Halves);
  return Halves[Upper];
}

/// A number that ../Platform.cpp has for the target, or else `unknown`.
uint64_t __sisd_constant(const char *Name);
/// A primitive of lib/IR/Primitive.cpp, or the operator "room" or "handler" of
/// include/sisd/IR/Expr.h, on operands of 64 bits.
uint64_t __sisd_compute(const char *Name, ...);
/// Has room for the `va_list` of any target; see Variadic.h.
struct VaList {
  void *Words[4];
};
/// `va_start`.
void __sisd_variadic(struct VaList *List);

/// `Word`, with 0 for each bit that is not initialised.
#define SISD_FREEZE(Word) __sisd_compute("freeze", (uint64_t)(Word))

/// Each number from `Low` to `High` is tried.
int64_t __sisd_choose(int64_t Low, int64_t High);
/// If the condition is false, the thread stops here for ever.
void __sisd_assume(bool Condition);
/// A bad state. The message must be a literal.
SISD_NORETURN void __sisd_fail(const char *Message);
/// Makes the verdict `unknown`. The message must be a literal.
SISD_NORETURN void __sisd_unsupported(const char *Message);
/// Leaves functions up to the nearest landing pad.
SISD_NORETURN void __sisd_unwind(void);

/// Whether the user's module mentions a symbol, which must be a literal. As the
/// condition of an `if` it is settled at once, so a program that has no use for
/// some bookkeeping does not pay for it.
bool __sisd_uses(const char *Symbol);

/// Likewise settled at once: the model is `tso`, and progress is wanted.
#define SISD_FOR_TSO __sisd_uses("sisd.tso")
#define SISD_FOR_PROGRESS __sisd_uses("sisd.progress")

/// The program defines a function of the `malloc` family.
#define SISD_OWN_MALLOC __sisd_constant("own malloc")
/// It replaces the plain `operator new` or `operator delete`.
#define SISD_OWN_NEW __sisd_constant("own new")

/// For a model that leaves out what the real function allocates for itself.
#define SISD_CALLS_MALLOC(What)                                                \
  if (SISD_OWN_MALLOC)                                                         \
  __sisd_unsupported(                                                          \
      What " may call the program's own malloc, which is not modelled")

/// For one whose real function uses `operator new` in another way.
#define SISD_CALLS_NEW(What)                                                   \
  if (SISD_OWN_NEW)                                                            \
  __sisd_unsupported(                                                          \
      What " may call the program's own operator new, which is not modelled")

#ifdef __cplusplus
}
#endif

#endif // SISD_FRONTEND_LLVM_MODELS_PRIMITIVES_H
