//===- Numbers.c - Parsing integers, sorting and searching ----------------===//

#include "Primitives.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <string.h>

// <stdlib.h> is left out: since glibc 2.38 it may rename `strtol` to its C23
// twin, which also knows the prefix 0b.

int abs(int N) { return N < 0 ? -N : N; }
long labs(long N) { return N < 0 ? -N : N; }
long long llabs(long long N) { return labs(N); }

int ffs(int N) { return __builtin_ffs(N); }
int ffsl(long N) { return __builtin_ffsl(N); }
int ffsll(long long N) { return __builtin_ffsll(N); }

/// At least 36 for what is no digit.
static int digitOf(char C) {
  if (C >= '0' && C <= '9')
    return C - '0';
  return (C | 0x20) >= 'a' ? (C | 0x20) - 'a' + 10 : 36;
}

static unsigned long parse(const char *Text, char **End, int Base, bool Signed,
                           bool C23) {
  if (Base < 0 || Base == 1 || Base > 36) {
    errno = EINVAL;
    return 0;
  }
  const char *Next = Text;
  while (isspace(*Next))
    ++Next;
  bool Negative = *Next == '-';
  if (Negative || *Next == '+')
    ++Next;
  char Mark = Next[0] == '0' ? Next[1] | 0x20 : 0;
  int Marked = Mark == 'x' ? 16 : Mark == 'b' && C23 ? 2 : 0;
  if (Marked && (Base == 0 || Base == Marked) && digitOf(Next[2]) < Marked) {
    Base = Marked;
    Next += 2;
  } else if (Base == 0) {
    Base = *Next == '0' ? 8 : 10;
  }

  unsigned long Value = 0;
  bool Overflows = false;
  for (int Digit; (Digit = digitOf(*Next)) < Base; Text = ++Next)
    Overflows |= __builtin_mul_overflow(Value, (unsigned long)Base, &Value) ||
                 __builtin_add_overflow(Value, (unsigned long)Digit, &Value);
  if (End)
    *End = (char *)Text;

  unsigned long Limit = Signed ? (unsigned long)LONG_MAX + Negative : ULONG_MAX;
  if (!Overflows && Value <= Limit)
    return Negative ? -Value : Value;
  errno = ERANGE;
  return Limit;
}

#define PARSER(Name, Type, Signed)                                             \
  Type Name(const char *Text, char **End, int Base) {                          \
    return parse(Text, End, Base, Signed, false);                              \
  }                                                                            \
  Type __isoc23_##Name(const char *Text, char **End, int Base) {               \
    return parse(Text, End, Base, Signed, true);                               \
  }
// clang-format off
PARSER(strtol, long, true)
PARSER(strtoll, long long, true)
PARSER(strtoul, unsigned long, false)
PARSER(strtoull, unsigned long long, false)
// clang-format on

int atoi(const char *Text) { return parse(Text, NULL, 10, true, false); }
long atol(const char *Text) { return parse(Text, NULL, 10, true, false); }
long long atoll(const char *Text) { return parse(Text, NULL, 10, true, false); }

typedef int (*Order)(const void *, const void *);

static void mergeSort(char *Array, size_t Count, size_t Size, Order Compare,
                      char *Merged) {
  if (Count < 2)
    return;
  char *Middle = Array + Count / 2 * Size;
  char *End = Array + Count * Size;
  mergeSort(Array, Count / 2, Size, Compare, Merged);
  mergeSort(Middle, Count - Count / 2, Size, Compare, Merged);
  size_t Done = 0;
  for (char *Left = Array, *Right = Middle; Left != Middle; Done += Size) {
    bool TakesLeft = Right == End || Compare(Left, Right) <= 0;
    memcpy(Merged + Done, TakesLeft ? Left : Right, Size);
    if (TakesLeft)
      Left += Size;
    else
      Right += Size;
  }
  memcpy(Array, Merged, Done);
}

/// It makes the same comparisons as glibc's, and so is stable too.
void qsort(void *Array, size_t Count, size_t Size, Order Compare) {
  if (Count < 2)
    return;
  if (Count * Size >= 1024 || Size > 32)
    SISD_CALLS_MALLOC("sorting a large array");
  char Merged[Count * Size];
  mergeSort(Array, Count, Size, Compare, Merged);
}

void *bsearch(const void *Key, const void *Array, size_t Count, size_t Size,
              Order Compare) {
  char *First = (char *)Array;
  while (Count != 0) {
    char *Middle = First + Count / 2 * Size;
    int Side = Compare(Key, Middle);
    if (Side == 0)
      return Middle;
    if (Side > 0)
      First = Middle + Size;
    Count = (Count - (Side > 0)) / 2;
  }
  return NULL;
}
