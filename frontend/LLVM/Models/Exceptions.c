//===- Exceptions.c - Throwing, catching and dynamic_cast -----------------===//
//
// The Itanium C++ ABI. A throw first searches for a handler, and with none it
// is a bad state before any cleanup runs. The edge of a `noexcept` function is
// a handler, which calls `std::terminate`.
//
//===----------------------------------------------------------------------===//

#include "Runtime.h"

struct TypeInfo {
  const void *const *VTable;
  const char *Name;
  union {
    /// `__si_class_type_info`: one public base, at offset 0.
    const struct TypeInfo *OnlyBase;
    /// `__vmi_class_type_info`.
    struct {
      unsigned Flags;
      unsigned NumBases;
      struct Base {
        const struct TypeInfo *Type;
        long OffsetAndFlags;
      } Bases[1];
    };
    /// `__pointer_type_info`.
    struct {
      unsigned Qualifiers;
      const struct TypeInfo *Pointee;
    };
  };
};

enum { BaseIsVirtual = 1, BaseIsPublic = 2, BaseOffsetShift = 8 };

// The tables only tell the kinds of type apart. An object points at entry 2.
#define TYPE_KIND(Name, Mangled)                                               \
  const void *const Name[3] __asm__("_ZTVN10__cxxabiv1" Mangled                \
                                    "_type_infoE") = {0}
TYPE_KIND(Fundamental, "23__fundamental");
TYPE_KIND(Enumeration, "16__enum");
TYPE_KIND(FunctionType, "20__function");
TYPE_KIND(Pointer, "19__pointer");
TYPE_KIND(RootClass, "17__class");
TYPE_KIND(SingleClass, "20__si_class");
TYPE_KIND(MultipleClass, "21__vmi_class");

#define FUNDAMENTAL(Code)                                                      \
  const struct TypeInfo _ZTI##Code = {Fundamental + 2, #Code, {0}};            \
  const struct TypeInfo _ZTIP##Code = {                                        \
      Pointer + 2, "P" #Code, {.Pointee = &_ZTI##Code}};                       \
  const struct TypeInfo _ZTIPK##Code = {                                       \
      Pointer + 2, "PK" #Code, {.Qualifiers = 1, .Pointee = &_ZTI##Code}};
// clang-format off
FUNDAMENTAL(v) FUNDAMENTAL(b) FUNDAMENTAL(c) FUNDAMENTAL(a) FUNDAMENTAL(h)
FUNDAMENTAL(s) FUNDAMENTAL(t) FUNDAMENTAL(i) FUNDAMENTAL(j) FUNDAMENTAL(l)
FUNDAMENTAL(m) FUNDAMENTAL(x) FUNDAMENTAL(y) FUNDAMENTAL(f) FUNDAMENTAL(d)
FUNDAMENTAL(e) FUNDAMENTAL(Dn)
    // clang-format on

    SISD_INLINE
    bool isKind(const struct TypeInfo *Type, const void *const *Kind) {
  return Type->VTable == Kind + 2;
}

/// A search among the parts of an object for those of the type `Wanted`.
struct Search {
  const struct TypeInfo *Wanted;
  /// If set, only a part that has this one as a public base counts.
  const struct TypeInfo *InnerType;
  char *Inner;
  /// If set, only the part that is there counts.
  char *At;
  char *Found;
  bool IsPublic;
  bool IsAmbiguous;
};

static void search(struct Search *S, const struct TypeInfo *Type, char *Object,
                   bool IsPublic);

static bool hasPublicPart(const struct TypeInfo *Type, char *Object,
                          const struct TypeInfo *PartType, char *Part) {
  struct Search S = {.Wanted = PartType, .At = Part};
  search(&S, Type, Object, true);
  return S.IsPublic;
}

static void search(struct Search *S, const struct TypeInfo *Type, char *Object,
                   bool IsPublic) {
  if (Type == S->Wanted) {
    if ((S->At && S->At != Object) ||
        (S->Inner && !hasPublicPart(Type, Object, S->InnerType, S->Inner)))
      return;
    S->IsAmbiguous |= S->Found && S->Found != Object;
    S->IsPublic |= IsPublic;
    S->Found = Object;
  } else if (isKind(Type, SingleClass)) {
    search(S, Type->OnlyBase, Object, IsPublic);
  } else if (isKind(Type, MultipleClass)) {
    const struct Base *Base = Type->Bases;
    for (unsigned Left = Type->NumBases; Left != 0; --Left, ++Base) {
      long Offset = Base->OffsetAndFlags >> BaseOffsetShift;
      if (Base->OffsetAndFlags & BaseIsVirtual)
        Offset = *(long *)(*(char **)Object + Offset);
      search(S, Base->Type, Object + Offset,
             IsPublic && (Base->OffsetAndFlags & BaseIsPublic));
    }
  }
}

/// The object's one public part of the type `Wanted`, or null.
static char *publicPart(const struct TypeInfo *Type, char *Object,
                        const struct TypeInfo *Wanted) {
  struct Search S = {.Wanted = Wanted};
  search(&S, Type, Object, true);
  return S.IsPublic && !S.IsAmbiguous ? S.Found : NULL;
}

void *__dynamic_cast(char *Part, const struct TypeInfo *From,
                     const struct TypeInfo *To, long Hint) {
  const long *VTable = *(const long **)Part;
  char *Whole = Part + VTable[-2];
  const struct TypeInfo *Type = (const struct TypeInfo *)VTable[-1];

  struct Search Down = {.Wanted = To, .InnerType = From, .Inner = Part};
  search(&Down, Type, Whole, true);
  if (Down.Found && !Down.IsAmbiguous)
    return Down.Found;
  return hasPublicPart(Type, Whole, From, Part) ? publicPart(Type, Whole, To)
                                                : NULL;
}

/// What lies before a thrown object. `std::rethrow_exception` makes another,
/// with no object after it, since threads may handle one object at once.
struct Exception {
  const struct TypeInfo *Type;
  void (*Destroy)(void *);
  /// The throws and the `std::exception_ptr`s that keep the object alive.
  int References;
  /// The one that has the object.
  struct Exception *Owner;
  /// What the handler that matched last is given.
  void *Caught;
  /// The exception that was being handled when this one was caught.
  struct Exception *Outer;
  int Handlers;
  bool Rethrown;
} __attribute__((aligned(16)));

static _Thread_local struct Exception *InFlight;
static _Thread_local struct Exception *Handled;
static _Thread_local int Uncaught;

void *__cxa_allocate_exception(size_t Size) {
  return (struct Exception *)__sisd_allocate(sizeof(struct Exception) + Size) +
         1;
}

void __cxa_free_exception(void *Object) {
  __sisd_free((struct Exception *)Object - 1);
}

// These three are called by the code for `resume` and for landing pads.

SISD_NORETURN void __sisd_resume(struct Exception *Thrown) {
  InFlight = Thrown;
  __sisd_unwind();
}

struct Exception *__sisd_in_flight(void) { return InFlight; }

bool __sisd_catches(struct Exception *Thrown, const struct TypeInfo *Clause) {
  const struct TypeInfo *Type = Thrown->Type;
  char *Object = (char *)(Thrown->Owner + 1);
  if (!Clause || !isKind(Clause, Pointer)) {
    Thrown->Caught = Clause ? publicPart(Type, Object, Clause) : Object;
    return Thrown->Caught;
  }

  // A handler of a pointer is given the pointer itself.
  Thrown->Caught = NULL;
  if (Type == &_ZTIDn)
    return true;
  if (!isKind(Type, Pointer) || (Type->Qualifiers & ~Clause->Qualifiers & 7))
    return false;
  Thrown->Caught = Object = *(char **)Object;
  if (Type->Pointee == Clause->Pointee)
    return true;
  if (Clause->Pointee == &_ZTIv)
    return !isKind(Type->Pointee, FunctionType);
  if (!Object || isKind(Type->Pointee, Pointer))
    __sisd_unsupported("converting a thrown pointer that is null, or that "
                       "points to a pointer, is not modelled");
  Thrown->Caught = publicPart(Type->Pointee, Object, Clause->Pointee);
  return Thrown->Caught;
}

static SISD_NORETURN void launch(struct Exception *Thrown) {
  ++Uncaught;
  InFlight = Thrown;
  // Each landing pad has a selector, which says whether it catches.
  for (uint64_t Asked = 0;; ++Asked) {
    int (*Select)(void) = (int (*)(void))__sisd_compute("handler", Asked);
    if (!Select)
      __sisd_fail("uncaught exception");
    if (Select())
      __sisd_unwind();
  }
}

struct Exception *__cxa_init_primary_exception(void *Object,
                                               const struct TypeInfo *Type,
                                               void (*Destroy)(void *)) {
  struct Exception *New = (struct Exception *)Object - 1;
  *New = (struct Exception){.Type = Type, .Destroy = Destroy, .Owner = New};
  return New;
}

SISD_NORETURN void __cxa_throw(void *Object, const struct TypeInfo *Type,
                               void (*Destroy)(void *)) {
  struct Exception *Thrown =
      __cxa_init_primary_exception(Object, Type, Destroy);
  Thrown->References = 1;
  launch(Thrown);
}

static void refuseToStop(void *Object) {
  __sisd_fail("the unwinding of pthread_exit is caught and not rethrown");
}

const struct TypeInfo _ZTIN10__cxxabiv115__forced_unwindE = {
    RootClass + 2, "N10__cxxabiv115__forced_unwindE", {0}};

SISD_NORETURN void __sisd_force_unwind(void) {
  struct Exception *Thrown = __cxa_init_primary_exception(
      __cxa_allocate_exception(0), &_ZTIN10__cxxabiv115__forced_unwindE,
      refuseToStop);
  Thrown->References = 1;
  __sisd_resume(Thrown);
}

SISD_NORETURN void __cxa_rethrow(void) {
  if (!Handled)
    __sisd_fail("std::terminate is called: there is nothing to rethrow");
  Handled->Rethrown = true;
  // The unwinding of `pthread_exit` needs no handler.
  if (Handled->Type != &_ZTIN10__cxxabiv115__forced_unwindE)
    launch(Handled);
  ++Uncaught;
  __sisd_resume(Handled);
}

void *__cxa_get_exception_ptr(struct Exception *Thrown) {
  return Thrown->Caught;
}

void *__cxa_begin_catch(struct Exception *Thrown) {
  if (Thrown->Handlers++ == 0) {
    Thrown->Outer = Handled;
    Handled = Thrown;
  }
  Thrown->Rethrown = false;
  InFlight = NULL;
  --Uncaught;
  return Thrown->Caught;
}

void __sisd_retain_exception(void *Object) {
  __atomic_fetch_add(&((struct Exception *)Object - 1)->References, 1,
                     __ATOMIC_RELAXED);
}

void __sisd_release_exception(void *Object) {
  struct Exception *Owner = (struct Exception *)Object - 1;
  if (__sisd_uses("_ZSt17current_exceptionv") ||
      __sisd_uses("__cxa_init_primary_exception"))
    if (__atomic_sub_fetch(&Owner->References, 1, __ATOMIC_RELEASE) != 0)
      return;
  if (Owner->Destroy)
    Owner->Destroy(Object);
  __sisd_free(Owner);
}

void *__sisd_handled_exception(void) {
  bool IsObject =
      Handled && Handled->Type != &_ZTIN10__cxxabiv115__forced_unwindE;
  return IsObject ? Handled->Owner + 1 : NULL;
}

void __sisd_throw_again(void *Object) {
  struct Exception *Owner = (struct Exception *)Object - 1;
  struct Exception *Thrown = __sisd_allocate(sizeof *Thrown);
  *Thrown = (struct Exception){.Type = Owner->Type, .Owner = Owner};
  __sisd_retain_exception(Object);
  launch(Thrown);
}

void __cxa_end_catch(void) {
  struct Exception *Thrown = Handled;
  if (--Thrown->Handlers != 0)
    return;
  Handled = Thrown->Outer;
  if (Thrown->Rethrown)
    return;
  struct Exception *Owner = Thrown->Owner;
  if (Thrown != Owner)
    __sisd_free(Thrown);
  __sisd_release_exception(Owner + 1);
}

int uncaughtExceptions(void) __asm__("_ZSt19uncaught_exceptionsv");
int uncaughtExceptions(void) { return Uncaught; }

SISD_NORETURN void __cxa_call_unexpected(void *Thrown) {
  __sisd_fail("an exception is thrown that its function does not list");
}

SISD_NORETURN void __cxa_pure_virtual(void) {
  __sisd_fail("a pure virtual function is called");
}

SISD_NORETURN void __cxa_deleted_virtual(void) {
  __sisd_fail("a deleted virtual function is called");
}
