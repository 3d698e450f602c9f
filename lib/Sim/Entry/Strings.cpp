//===- Strings.cpp - <string.h>, through the caches -----------------------===//
//
// Instrumented code calls these in place of the library's functions. Each reads
// its arguments through the L1 into a buffer, lets the real function work on
// that, and writes its result through the L1. So a string can be stale or dirty
// like any other data.
//
//===----------------------------------------------------------------------===//

#include "Twins.h"

#include <cstdarg>
#include <cstdio>
#include <cstring>

using namespace sisd::sim;

/// Returns where the null has gone.
static char *writeString(char *To, const std::string &Text) {
  writeBytes(To, Text.c_str(), Text.size() + 1);
  return To + Text.size();
}

/// Reads no further than the first difference.
static int compareStrings(const char *A, const char *B, size_t AtMost,
                          bool IgnoresCase) {
  for (size_t I = 0; I != AtMost; ++I) {
    int Left = static_cast<unsigned char>(readChar(A + I));
    int Right = static_cast<unsigned char>(readChar(B + I));
    int Order = IgnoresCase ? tolower(Left) - tolower(Right) : Left - Right;
    if (Order != 0 || Left == 0)
      return Order;
  }
  return 0;
}

static const char *placeIn(const char *Start, size_t Index) {
  return Index == std::string::npos ? nullptr : Start + Index;
}

// NOLINTBEGIN(readability-identifier-naming)

SISD_TWIN(void *, memmove)(void *To, const void *From, size_t Size) {
  __sisd_sim_copy(To, From, Size, callSite());
  return To;
}
SISD_TWIN(void *, memcpy)(void *To, const void *From, size_t Size) {
  return __sisd_sim_memmove(To, From, Size);
}
SISD_TWIN(void *, mempcpy)(void *To, const void *From, size_t Size) {
  return static_cast<char *>(__sisd_sim_memmove(To, From, Size)) + Size;
}
SISD_TWIN(void *, memset)(void *To, int Byte, size_t Size) {
  __sisd_sim_fill(To, Byte, Size, callSite());
  return To;
}
SISD_TWIN(void, bzero)(void *To, size_t Size) {
  __sisd_sim_memset(To, 0, Size);
}
SISD_TWIN(void, explicit_bzero)(void *To, size_t Size) {
  __sisd_sim_memset(To, 0, Size);
}

SISD_TWIN(int, memcmp)(const void *A, const void *B, size_t Size) {
  std::string Left(readBytes(A, Size));
  return Left.compare(readBytes(B, Size));
}
SISD_TWIN(int, bcmp)(const void *A, const void *B, size_t Size) {
  return __sisd_sim_memcmp(A, B, Size);
}
SISD_TWIN(const char *, memchr)(const char *Start, int Byte, size_t Size) {
  for (size_t I = 0; I != Size; ++I)
    if (readChar(Start + I) == static_cast<char>(Byte))
      return Start + I;
  return nullptr;
}

SISD_TWIN(size_t, strlen)(const char *Text) { return spanOf(Text, "", false); }
SISD_TWIN(size_t, strnlen)(const char *Text, size_t AtMost) {
  return readString(Text, AtMost).size();
}
SISD_TWIN(int, strcmp)(const char *A, const char *B) {
  return compareStrings(A, B, SIZE_MAX, false);
}
SISD_TWIN(int, strncmp)(const char *A, const char *B, size_t AtMost) {
  return compareStrings(A, B, AtMost, false);
}
SISD_TWIN(int, strcasecmp)(const char *A, const char *B) {
  return compareStrings(A, B, SIZE_MAX, true);
}
SISD_TWIN(int, strncasecmp)(const char *A, const char *B, size_t AtMost) {
  return compareStrings(A, B, AtMost, true);
}

SISD_TWIN(size_t, strspn)(const char *Text, const char *Set) {
  return spanOf(Text, readString(Set), true);
}
SISD_TWIN(size_t, strcspn)(const char *Text, const char *Set) {
  return spanOf(Text, readString(Set), false);
}
SISD_TWIN(const char *, strpbrk)(const char *Text, const char *Set) {
  char Found;
  size_t Length = spanOf(Text, readString(Set), false, &Found);
  return Found ? Text + Length : nullptr;
}
SISD_TWIN(const char *, strchr)(const char *Text, int Wanted) {
  char Found;
  size_t Length = spanOf(Text, {static_cast<char>(Wanted)}, false, &Found);
  return Found == static_cast<char>(Wanted) ? Text + Length : nullptr;
}
SISD_TWIN(const char *, strrchr)(const char *Text, int Wanted) {
  return placeIn(Text,
                 (readString(Text) + '\0').rfind(static_cast<char>(Wanted)));
}
SISD_TWIN(const char *, strstr)(const char *Text, const char *Part) {
  std::string Wanted = readString(Part);
  std::string Seen;
  for (char C; !Seen.ends_with(Wanted); Seen += C)
    if (C = readChar(Text + Seen.size()); !C)
      return nullptr;
  return Text + Seen.size() - Wanted.size();
}

SISD_TWIN(char *, stpcpy)(char *To, const char *From) {
  return writeString(To, readString(From));
}
SISD_TWIN(char *, strcpy)(char *To, const char *From) {
  writeString(To, readString(From));
  return To;
}
SISD_TWIN(char *, strncpy)(char *To, const char *From, size_t Size) {
  std::string Text = readString(From, Size);
  Text.resize(Size);
  writeBytes(To, Text.data(), Size);
  return To;
}
SISD_TWIN(char *, strncat)(char *To, const char *From, size_t AtMost) {
  char *End = To + __sisd_sim_strlen(To);
  writeString(End, readString(From, AtMost));
  return To;
}
SISD_TWIN(char *, strcat)(char *To, const char *From) {
  return __sisd_sim_strncat(To, From, SIZE_MAX);
}
SISD_TWIN(char *, strndup)(const char *From, size_t AtMost) {
  const Site *Call = callSite();
  std::string Text = readString(From, AtMost);
  auto *Copy = static_cast<char *>(malloc(Text.size() + 1));
  __sisd_sim_at(Call);
  if (Copy)
    writeString(Copy, Text);
  return Copy;
}
SISD_TWIN(char *, strdup)(const char *From) {
  return __sisd_sim_strndup(From, SIZE_MAX);
}

/// Reads no further than a number can reach.
SISD_TWIN(long long, atoll)(const char *Text) {
  size_t Length = spanOf(Text, " \t\n\v\f\r+-0123456789", true);
  return std::strtoll(readString(Text, Length).c_str(), nullptr, 10);
}
SISD_TWIN(long, atol)(const char *Text) { return __sisd_sim_atoll(Text); }
SISD_TWIN(int, atoi)(const char *Text) { return __sisd_sim_atoll(Text); }

SISD_TWIN(int, vsnprintf)
(char *To, size_t Room, const char *Format, va_list Arguments) {
  va_list Again;
  va_copy(Again, Arguments);
  int Length = vsnprintf(nullptr, 0, Format, Arguments);
  if (Length >= 0 && Room != 0) {
    std::string Text(std::min<size_t>(Length, Room - 1), '\0');
    vsnprintf(Text.data(), Text.size() + 1, Format, Again);
    writeString(To, Text);
  }
  va_end(Again);
  return Length;
}
SISD_TWIN(int, vsprintf)(char *To, const char *Format, va_list Arguments) {
  return __sisd_sim_vsnprintf(To, SIZE_MAX, Format, Arguments);
}
SISD_TWIN(int, snprintf)(char *To, size_t Room, const char *Format, ...) {
  va_list Arguments;
  va_start(Arguments, Format);
  int Length = __sisd_sim_vsnprintf(To, Room, Format, Arguments);
  va_end(Arguments);
  return Length;
}
SISD_TWIN(int, sprintf)(char *To, const char *Format, ...) {
  va_list Arguments;
  va_start(Arguments, Format);
  int Length = __sisd_sim_vsprintf(To, Format, Arguments);
  va_end(Arguments);
  return Length;
}

SISD_TWIN(int, puts)(const char *Text) {
  return puts(readString(Text).c_str());
}
SISD_TWIN(int, fputs)(const char *Text, FILE *Stream) {
  return fputs(readString(Text).c_str(), Stream);
}
SISD_TWIN(size_t, fwrite)
(const void *Start, size_t Size, size_t Count, FILE *Stream) {
  return fwrite(readBytes(Start, Size * Count).data(), Size, Count, Stream);
}

// What `_FORTIFY_SOURCE` calls. `Room` is the size of the object at `To`.
extern "C" [[noreturn]] void __chk_fail();

static size_t fitting(size_t Size, size_t Room) {
  if (Size > Room)
    __chk_fail();
  return Size;
}

#define SISD_FORTIFY(Name, Target, Source)                                     \
  SISD_TWIN(void *, __##Name##_chk)                                            \
  (Target To, Source From, size_t Size, size_t Room) {                         \
    return __sisd_sim_##Name(To, From, fitting(Size, Room));                   \
  }
SISD_FORTIFY(memcpy, void *, const void *)
SISD_FORTIFY(memmove, void *, const void *)
SISD_FORTIFY(mempcpy, void *, const void *)
SISD_FORTIFY(memset, void *, int)
SISD_FORTIFY(strncpy, char *, const char *)
#undef SISD_FORTIFY

SISD_TWIN(void, __explicit_bzero_chk)(void *To, size_t Size, size_t Room) {
  __sisd_sim_memset(To, 0, fitting(Size, Room));
}
SISD_TWIN(char *, __stpcpy_chk)(char *To, const char *From, size_t Room) {
  std::string Text = readString(From);
  fitting(Text.size() + 1, Room);
  return writeString(To, Text);
}
SISD_TWIN(char *, __strcpy_chk)(char *To, const char *From, size_t Room) {
  __sisd_sim___stpcpy_chk(To, From, Room);
  return To;
}
SISD_TWIN(char *, __strncat_chk)
(char *To, const char *From, size_t AtMost, size_t Room) {
  size_t Length = __sisd_sim_strlen(To);
  std::string Text = readString(From, AtMost);
  fitting(Length + Text.size() + 1, Room);
  writeString(To + Length, Text);
  return To;
}
SISD_TWIN(char *, __strcat_chk)(char *To, const char *From, size_t Room) {
  return __sisd_sim___strncat_chk(To, From, SIZE_MAX, Room);
}

SISD_TWIN(int, __vsnprintf_chk)
(char *To, size_t Size, int, size_t Room, const char *Format,
 va_list Arguments) {
  return __sisd_sim_vsnprintf(To, fitting(Size, Room), Format, Arguments);
}
SISD_TWIN(int, __vsprintf_chk)
(char *To, int, size_t Room, const char *Format, va_list Arguments) {
  int Length = __sisd_sim_vsnprintf(To, Room, Format, Arguments);
  if (Length >= 0)
    fitting(static_cast<size_t>(Length) + 1, Room);
  return Length;
}
SISD_TWIN(int, __snprintf_chk)
(char *To, size_t Size, int, size_t Room, const char *Format, ...) {
  va_list Arguments;
  va_start(Arguments, Format);
  int Length = __sisd_sim_vsnprintf(To, fitting(Size, Room), Format, Arguments);
  va_end(Arguments);
  return Length;
}
SISD_TWIN(int, __sprintf_chk)
(char *To, int Level, size_t Room, const char *Format, ...) {
  va_list Arguments;
  va_start(Arguments, Format);
  int Length = __sisd_sim___vsprintf_chk(To, Level, Room, Format, Arguments);
  va_end(Arguments);
  return Length;
}

// NOLINTEND(readability-identifier-naming)
