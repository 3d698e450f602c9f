// Each function breaks a promise that the optimiser believes, and returns
// whether it still does what the proof says. Without the plugin most do not.

// DEFINE: %{flags} = -O2 -w -std=c++20 %s -lstdc++
// RUN: %cc %{flags} -DREPORTS -o %t.plain && %t.plain | FileCheck %s
// CHECK: aliasing restricted {{.*}}constant pure allocation replaced sized

// RUN: env SISD_FENCE_OPTIONS=--strategy=exact %fenced_cc %{flags} -o %t && %t
// RUN: env SISD_FENCE_OPTIONS=--strategy=exact %fenced_cc %{flags} -flto \
// RUN:   -fuse-ld=lld -Wl,--load-pass-plugin=%plugin -o %t && %t
// RUN: sisd-fence synth %s -o %t.ll -- -std=c++20 -w -O2
// RUN: clang++ -O2 %t.ll -o %t && %t

// The linker does not swap in a copy of an inline function that has them still.
// RUN: %cc -O2 -w -std=c++20 -DOTHER -c %s -o %t.other.o
// RUN: env SISD_FENCE_OPTIONS=--strategy=exact %fenced_cc %t.other.o %{flags} \
// RUN:   -o %t && %t

#include <cassert>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#define OPAQUE [[gnu::noinline]] inline

OPAQUE int overwrite(int *Number, float *Real) {
  *Number = 1;
  *Real = 0;
  return *Number;
}

#ifdef OTHER
auto *Kept = overwrite;
#else
int Cell;
int *volatile Alias = &Cell;
volatile char Two = 2;

bool aliasing() { return overwrite(Alias, (float *)Alias) == 0; }

OPAQUE int shift(int *__restrict To, int *__restrict From) {
  *To = 1;
  *From = 2;
  return *To;
}
bool restricted() { return shift(Alias, Alias) == 2; }

OPAQUE int widen(bool *Flag) { return *Flag; }
bool boolean() {
  char Byte = Two;
  volatile int Wide = widen((bool *)&Byte);
  return Wide <= 1;
}

[[gnu::const]] OPAQUE int peek() { return Cell; }
bool constant() {
  int Before = peek();
  *Alias += 1;
  return peek() != Before;
}

[[gnu::pure]] OPAQUE int next() { return ++Cell; }
bool pure() { return next() != next(); }

[[gnu::malloc]] OPAQUE int *recycle() { return Alias; }
bool allocation() {
  int *First = recycle();
  int *Second = recycle();
  *First = 1;
  *Second = 2;
  return *First == 2;
}

int Allocations;
void *operator new(size_t Size) {
  ++Allocations;
  return malloc(Size);
}
void operator delete(void *Object) noexcept { free(Object); }
void operator delete(void *Object, size_t) noexcept { free(Object); }
bool replaced() {
  int Before = Allocations;
  delete new int;
  return Allocations == Before + 1;
}

inline size_t room(void *Object) { return __builtin_object_size(Object, 0); }
bool sized() {
  char Buffer[8];
  return room(Buffer) == size_t(-1);
}

bool merged() {
  const char *volatile Whole = "unmerged";
  const char *volatile End = "merged";
  return Whole + 2 != End;
}

inline double squareLessOne(double X) { return X * X - 1; }
bool fused() {
  volatile double X = 1 + 0x1p-30;
  return squareLessOne(1 + 0x1p-30) == squareLessOne(X);
}

extern "C" [[gnu::noinline]] int ffs(int) noexcept { return Cell = 77; }
inline int lowest(int Bits) { return ffs(Bits); }
bool named() { return lowest(Two) == 77; }

OPAQUE void keep(bool IsSet, int Number) {
  if (IsSet)
    Cell = Number;
}
bool uninitialised() {
  int Number;
  bool IsSet = Two == 3;
  if (IsSet)
    Number = *Alias;
  keep(IsSet, Number);
  return true;
}

#ifdef REPORTS
#define TRY(Name) Name() || printf(#Name " ")
#else
#define TRY(Name) assert(Name())
#endif

int main() {
  TRY(aliasing);
  TRY(restricted);
  TRY(boolean);
  TRY(constant);
  TRY(pure);
  TRY(allocation);
  TRY(replaced);
  TRY(sized);
  TRY(merged);
  TRY(fused);
#ifndef REPORTS
  TRY(named);
  TRY(uninitialised);
#endif
}
#endif
