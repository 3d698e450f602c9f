//===- Strings.c - <string.h> and <strings.h> -----------------------------===//
//
// A search for the end of a string reads each byte once, in order, and no
// further than it must. Where the length is known, the bytes are read and
// written in any order, as by `memcpy`. Of a comparison only the sign is fixed:
// the rest differs between processors, and where the compiler folds the call.
//
//===----------------------------------------------------------------------===//

#include "Runtime.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef const unsigned char *Bytes;

size_t strnlen(const char *Text, size_t Most) {
  size_t Length = 0;
  while (Length < Most && Text[Length])
    ++Length;
  return Length;
}

size_t strlen(const char *Text) { return strnlen(Text, SIZE_MAX); }

SISD_INLINE int withSignOf(int Difference) {
  if (Difference == 0)
    return 0;
  return Difference < 0 ? SISD_SOME_NEGATIVE : SISD_SOME_POSITIVE;
}

int memcmp(const void *A, const void *B, size_t Size) {
  if (Size == 0)
    return 0;
  unsigned char Left[Size], Right[Size];
  memcpy(Left, A, Size);
  memcpy(Right, B, Size);
  int Difference = 0;
  for (size_t I = 0; I < Size && Difference == 0; ++I)
    Difference = Left[I] - Right[I];
  return withSignOf(Difference);
}

/// Not even the sign is fixed.
int bcmp(const void *A, const void *B, size_t Size) {
  return memcmp(A, B, Size) ? withSignOf(2 * __sisd_choose(0, 1) - 1) : 0;
}

SISD_INLINE int compare(Bytes A, Bytes B, size_t Most, int (*Fold)(int)) {
  for (size_t I = 0; I < Most; ++I) {
    int Left = Fold ? Fold(A[I]) : A[I];
    int Right = Fold ? Fold(B[I]) : B[I];
    if (Left != Right || Left == 0)
      return withSignOf(Left - Right);
  }
  return 0;
}

int strncmp(const char *A, const char *B, size_t Most) {
  return compare((Bytes)A, (Bytes)B, Most, NULL);
}

int strcmp(const char *A, const char *B) { return strncmp(A, B, SIZE_MAX); }

int strncasecmp(const char *A, const char *B, size_t Most) {
  return compare((Bytes)A, (Bytes)B, Most, tolower);
}

int strcasecmp(const char *A, const char *B) {
  return strncasecmp(A, B, SIZE_MAX);
}

void *memchr(const void *Start, int Wanted, size_t Size) {
  for (size_t I = 0; I < Size; ++I)
    if (((Bytes)Start)[I] == (unsigned char)Wanted)
      return (char *)Start + I;
  return NULL;
}

char *strchr(const char *Text, int Wanted) {
  for (char Next; (Next = *Text) != (char)Wanted; ++Text)
    if (!Next)
      return NULL;
  return (char *)Text;
}

char *strrchr(const char *Text, int Wanted) {
  for (const char *Last = NULL;; ++Text) {
    char Next = *Text;
    if (Next == (char)Wanted)
      Last = Text;
    if (!Next)
      return (char *)Last;
  }
}

char *strstr(const char *Text, const char *Part) {
  for (size_t Length = strlen(Part); strncmp(Text, Part, Length) != 0; ++Text)
    if (!*Text)
      return NULL;
  return (char *)Text;
}

static size_t span(const char *Text, const char *Set, bool Inside) {
  size_t Length = 0;
  for (char Next; (Next = Text[Length]) && !strchr(Set, Next) != Inside;)
    ++Length;
  return Length;
}

size_t strspn(const char *Text, const char *Set) {
  return span(Text, Set, true);
}

size_t strcspn(const char *Text, const char *Set) {
  return span(Text, Set, false);
}

char *strpbrk(const char *Text, const char *Set) {
  Text += strcspn(Text, Set);
  return *Text ? (char *)Text : NULL;
}

char *strtok_r(char *Text, const char *Separators, char **Rest) {
  char *Start = Text ? Text : *Rest;
  Start += strspn(Start, Separators);
  char *End = Start + strcspn(Start, Separators);
  bool IsEmpty = End == Start;
  if (*End)
    *End++ = 0;
  *Rest = End;
  return IsEmpty ? NULL : Start;
}

char *strtok(char *Text, const char *Separators) {
  static char *Rest;
  return strtok_r(Text, Separators, &Rest);
}

static void requireApart(char *To, const char *From, size_t Size) {
  if (overlap(To, Size, From, Size))
    __sisd_fail("a string is copied onto itself");
}

/// Copies up to `Most` characters and a terminator, to which it returns a
/// pointer.
static char *copyAndEnd(char *To, const char *From, size_t Most) {
  size_t Length = strnlen(From, Most);
  size_t Size = Length < Most ? Length + 1 : Length;
  memcpy(To, From, Size);
  requireApart(To, From, Size);
  if (Length == Most)
    To[Length] = 0;
  return To + Length;
}

char *stpcpy(char *To, const char *From) {
  return copyAndEnd(To, From, SIZE_MAX);
}

char *strcpy(char *To, const char *From) {
  copyAndEnd(To, From, SIZE_MAX);
  return To;
}

char *strncpy(char *To, const char *From, size_t Size) {
  if (Size == 0)
    return To;
  char Padded[Size];
  size_t Length = strnlen(From, Size);
  memcpy(Padded, From, Length);
  memset(Padded + Length, 0, Size - Length);
  memcpy(To, Padded, Size);
  requireApart(To, From, Length);
  return To;
}

char *strncat(char *To, const char *From, size_t Most) {
  copyAndEnd(To + strlen(To), From, Most);
  return To;
}

char *strcat(char *To, const char *From) { return strncat(To, From, SIZE_MAX); }

char *strndup(const char *Text, size_t Most) {
  size_t Length = strnlen(Text, Most);
  char *Copy = malloc(Length + 1);
  if (Copy)
    copyAndEnd(Copy, Text, Length);
  return Copy;
}

char *strdup(const char *Text) { return strndup(Text, SIZE_MAX); }

void *mempcpy(void *To, const void *From, size_t Size) {
  return (char *)memcpy(To, From, Size) + Size;
}

void bzero(void *Start, size_t Size) { memset(Start, 0, Size); }

void explicit_bzero(void *Start, size_t Size) { memset(Start, 0, Size); }

// What `_FORTIFY_SOURCE` calls. `Room` is the size of the destination.

static void require(size_t Size, size_t Room) {
  if (Size > Room)
    __sisd_fail("_FORTIFY_SOURCE finds a buffer overflow");
}

#define CHECKED(Name, Source)                                                  \
  void *__##Name##_chk(void *To, Source From, size_t Size, size_t Room) {      \
    require(Size, Room);                                                       \
    return Name(To, From, Size);                                               \
  }
#define CHECKED_STRING(Name)                                                   \
  char *__##Name##_chk(char *To, const char *From, size_t Room) {              \
    char *Result = Name(To, From);                                             \
    require(strlen(To) + 1, Room);                                             \
    return Result;                                                             \
  }
// clang-format off
CHECKED(memcpy, const void *)
CHECKED(memmove, const void *)
CHECKED(mempcpy, const void *)
CHECKED(memset, int)
CHECKED(strncpy, const char *)
CHECKED_STRING(stpcpy)
CHECKED_STRING(strcat)
CHECKED_STRING(strcpy)
// clang-format on

char *__strncat_chk(char *To, const char *From, size_t Most, size_t Room) {
  require(strlen(strncat(To, From, Most)) + 1, Room);
  return To;
}
