//===- Results.cpp - Functions that answer through a pointer --------------===//
//
// The checker takes what these store for the calling thread's own writes, so
// they go through its L1, as those of Strings.cpp do.
//
//===----------------------------------------------------------------------===//

#include "Twins.h"

#include <cctype>
#include <cstdlib>
#include <semaphore.h>
#include <threads.h>

using namespace sisd::sim;

template <typename T> static void writeValue(T *To, T Value) {
  writeBytes(reinterpret_cast<char *>(To),
             reinterpret_cast<const char *>(&Value), sizeof(T));
}

/// \p Get fills in its argument, and returns 0 unless it fails.
template <typename T, typename Getter> static int answerIn(T *To, Getter Get) {
  const Site *Call = callSite();
  T Value{};
  int Problem = Get(&Value);
  __sisd_sim_at(Call);
  if (Problem == 0)
    writeValue(To, Value);
  return Problem;
}

/// Reads up to the first character that cannot be part of the number.
static std::string readNumber(const char *Start, int Base) {
  std::string Text;
  char Next = readChar(Start);
  auto Take = [&] {
    Text += Next;
    Next = readChar(Start + Text.size());
  };
  while (isspace(static_cast<unsigned char>(Next)))
    Take();
  if (Next == '+' || Next == '-')
    Take();
  if (Next == '0') {
    Take();
    if (std::string_view("xXbB").find(Next) != std::string_view::npos)
      Take();
    Base = Base ? Base : 16;
  }
  std::string_view Digits = "0123456789abcdefghijklmnopqrstuvwxyz";
  Digits = Digits.substr(0, Base ? Base : 10);
  while (Digits.find(tolower(static_cast<unsigned char>(Next))) !=
         std::string_view::npos)
    Take();
  return Text;
}

/// All of `strtol`'s kin return 64 bits.
using NumberParser = uint64_t (*)(const char *, const char **, int);

static uint64_t parseNumber(void *Real, const char *Start, const char **End,
                            int Base) {
  std::string Text = readNumber(Start, Base);
  const char *Stop = nullptr;
  uint64_t Number =
      reinterpret_cast<NumberParser>(Real)(Text.c_str(), &Stop, Base);
  if (End && Stop)
    writeValue(End, Start + (Stop - Text.c_str()));
  return Number;
}

static char *nextToken(char *Text, const char *Separators, char *&Rest) {
  std::string Set = readString(Separators);
  char Last;
  char *Token = Rest = Text + spanOf(Text, Set, true, &Last);
  if (!Last)
    return nullptr;
  Rest += spanOf(Token, Set, false, &Last);
  if (Last)
    writeValue(Rest++, '\0');
  return Token;
}

/// The elements stay in place while they are compared, and then move once.
template <typename Order>
static void sortElements(char *First, size_t Count, size_t Size,
                         Order Compare) {
  if (Count < 2)
    return;
  const Site *Call = callSite();
  std::vector<char *> Elements(Count);
  for (size_t I = 0; I != Count; ++I)
    Elements[I] = First + I * Size;
  qsort_r(
      static_cast<void *>(Elements.data()), Count, sizeof(char *),
      [](const void *A, const void *B, void *Given) {
        return (*static_cast<Order *>(Given))(*static_cast<char *const *>(A),
                                              *static_cast<char *const *>(B));
      },
      static_cast<void *>(&Compare));
  __sisd_sim_at(Call);
  std::string Before(readBytes(First, Count * Size));
  for (size_t I = 0; I != Count; ++I)
    if (char *Place = First + I * Size; Elements[I] != Place)
      writeBytes(Place, &Before[Elements[I] - First], Size);
}

// NOLINTBEGIN(readability-identifier-naming)

#define SISD_PARSER(Name)                                                      \
  SISD_TWIN(uint64_t, Name)(const char *Text, const char **End, int Base) {    \
    static void *Real;                                                         \
    if (!Real)                                                                 \
      Real = dlsym(RTLD_NEXT, #Name);                                          \
    return parseNumber(Real, Text, End, Base);                                 \
  }
SISD_PARSER(strtol)
SISD_PARSER(strtoll)
SISD_PARSER(strtoul)
SISD_PARSER(strtoull)
SISD_PARSER(__isoc23_strtol)
SISD_PARSER(__isoc23_strtoll)
SISD_PARSER(__isoc23_strtoul)
SISD_PARSER(__isoc23_strtoull)
#undef SISD_PARSER

SISD_TWIN(char *, strtok)(char *Text, const char *Separators) {
  static char *Rest;
  return nextToken(Text ? Text : Rest, Separators, Rest);
}
SISD_TWIN(char *, strtok_r)(char *Text, const char *Separators, char **Saved) {
  if (!Text)
    readBytes(static_cast<void *>(Saved), sizeof Text)
        .copy(reinterpret_cast<char *>(&Text), sizeof Text);
  char *Rest = nullptr;
  char *Token = nextToken(Text, Separators, Rest);
  writeValue(Saved, Rest);
  return Token;
}

SISD_TWIN(void, qsort)
(char *First, size_t Count, size_t Size, int (*Compare)(void *, void *)) {
  sortElements(First, Count, Size, Compare);
}
SISD_TWIN(void, qsort_r)
(char *First, size_t Count, size_t Size, int (*Compare)(void *, void *, void *),
 void *Extra) {
  sortElements(First, Count, Size,
               [&](void *A, void *B) { return Compare(A, B, Extra); });
}

SISD_TWIN(int, posix_memalign)(void **To, size_t Alignment, size_t Size) {
  return answerIn(
      To, [&](void **Block) { return posix_memalign(Block, Alignment, Size); });
}
SISD_TWIN(int, pthread_key_create)(pthread_key_t *To, void (*End)(void *)) {
  return answerIn(
      To, [&](pthread_key_t *Key) { return pthread_key_create(Key, End); });
}
SISD_TWIN(int, tss_create)(tss_t *To, void (*End)(void *)) {
  return answerIn(To, [&](tss_t *Key) { return tss_create(Key, End); });
}

#define SISD_GETTER(Name, Pointer)                                             \
  SISD_TWIN(int, Name)(Pointer Object, int *To) {                              \
    return answerIn(To, [&](int *Value) { return Name(Object, Value); });      \
  }
SISD_GETTER(sem_getvalue, sem_t *)
SISD_GETTER(pthread_attr_getdetachstate, pthread_attr_t *)
SISD_GETTER(pthread_barrierattr_getpshared, pthread_barrierattr_t *)
SISD_GETTER(pthread_condattr_getpshared, pthread_condattr_t *)
SISD_GETTER(pthread_condattr_getclock, pthread_condattr_t *)
SISD_GETTER(pthread_mutexattr_getpshared, pthread_mutexattr_t *)
SISD_GETTER(pthread_mutexattr_gettype, pthread_mutexattr_t *)
SISD_GETTER(pthread_rwlockattr_getpshared, pthread_rwlockattr_t *)
SISD_GETTER(pthread_rwlockattr_getkind_np, pthread_rwlockattr_t *)
#undef SISD_GETTER

// NOLINTEND(readability-identifier-naming)
