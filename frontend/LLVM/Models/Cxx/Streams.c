//===- Streams.c - std::cout, std::cerr and std::clog ---------------------===//
//
// As with `printf`, output never fails, goes nowhere and passes no fence, and
// what is printed is read. No other stream can be constructed.
//
// This is C because the streams have to be there without a constructor having
// run. They are laid out as the inline functions of <ostream> expect.
//
//===----------------------------------------------------------------------===//

#include "../Primitives.h"

#include <string.h>
#include <unistd.h>

/// The start of `std::ctype<char>`, which `std::endl` asks for its newline.
struct Characters {
  char Unused[56];
  bool CanWiden;
  unsigned char Widened[256];
};

#define FOUR(N) N, N + 1, N + 2, N + 3
#define SIXTEEN(N) FOUR(N), FOUR(N + 4), FOUR(N + 8), FOUR(N + 12)
#define SIXTY_FOUR(N)                                                          \
  SIXTEEN(N), SIXTEEN(N + 16), SIXTEEN(N + 32), SIXTEEN(N + 48)

static const struct Characters Characters = {
    .CanWiden = true,
    .Widened = {SIXTY_FOUR(0), SIXTY_FOUR(64), SIXTY_FOUR(128),
                SIXTY_FOUR(192)}};

/// `std::basic_ios<char>`.
struct State {
  const void *VTable;
  long Precision;
  long Width;
  int Flags;
  int Exceptions;
  int Errors;
  char Unused[180];
  struct Stream *Tied;
  char Fill;
  bool HasFill;
  void *Buffer;
  const struct Characters *Characters;
  const void *Numbers[2];
};

/// `std::ostream`.
struct Stream {
  const long *VTable;
  struct State State;
};

enum { Decimal = 0x2, SkipsSpace = 0x1000, Unbuffered = 0x2000 };

/// It says where the virtual base is. A stream points just past it.
static const long VTable[3] = {offsetof(struct Stream, State)};

/// Not defined, so a program that gets at the buffer is `unknown`.
extern char StreamBuffer __asm__("_ZSt9streambuf");

#define STREAM(Name, Symbol, MoreFlags, TiedTo)                                \
  struct Stream Name __asm__(Symbol) = {                                       \
      VTable + 3,                                                              \
      {.Precision = 6,                                                         \
       .Flags = Decimal | SkipsSpace | MoreFlags,                              \
       .Tied = TiedTo,                                                         \
       .Fill = ' ',                                                            \
       .HasFill = true,                                                        \
       .Buffer = &StreamBuffer,                                                \
       .Characters = &Characters}}

STREAM(Out, "_ZSt4cout", 0, NULL);
STREAM(Errors, "_ZSt4cerr", Unbuffered, &Out);
STREAM(Log, "_ZSt4clog", 0, NULL);

/// Opens the definition of the function that has the mangled name `Symbol`.
#define MODEL(Result, Name, Symbol, ...)                                       \
  Result Name(__VA_ARGS__) __asm__(Symbol);                                    \
  Result Name(__VA_ARGS__)

/// The same for one that takes a stream first, and returns it.
#define CHAINED(Name, Symbol, ...)                                             \
  MODEL(struct Stream *, Name, Symbol, struct Stream *S, ##__VA_ARGS__)

/// The mangled names of function templates for a `basic_ostream<char>`.
#define FOR_CHAR "IcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_"
#define SHIFT_OF_CHAR "_ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_"

MODEL(void, start, "_ZNSt8ios_base4InitC1Ev", void *Init) {}
MODEL(void, stop, "_ZNSt8ios_base4InitD1Ev", void *Init) {}

/// A width holds for one item.
static struct Stream *formatted(struct Stream *S) {
  if (S->State.Width != 0)
    S->State.Width = 0;
  return S;
}

#define NUMBER(Code, Type)                                                     \
  CHAINED(print_##Code, "_ZNSolsE" #Code, Type Value) { return formatted(S); } \
  CHAINED(insert_##Code, "_ZNSo9_M_insertI" #Code "EERSoT_", Type Value) {     \
    return formatted(S);                                                       \
  }

NUMBER(b, bool)
NUMBER(s, short)
NUMBER(t, unsigned short)
NUMBER(i, int)
NUMBER(j, unsigned)
NUMBER(l, long)
NUMBER(m, unsigned long)
NUMBER(x, long long)
NUMBER(y, unsigned long long)
NUMBER(f, float)
NUMBER(d, double)
NUMBER(e, long double)
NUMBER(PKv, const void *)

CHAINED(printNull, "_ZNSolsEDn") { return formatted(S); }
CHAINED(put, "_ZNSo3putEc", char C) { return S; }
CHAINED(flush, "_ZNSo5flushEv") { return S; }
CHAINED(endLine, "_ZSt4endl" FOR_CHAR) { return S; }
CHAINED(endString, "_ZSt4ends" FOR_CHAR) { return S; }
CHAINED(flushAfter, "_ZSt5flush" FOR_CHAR) { return S; }

CHAINED(writeBytes, "_ZNSo5writeEPKcl", const char *Text, long Size) {
  write(STDOUT_FILENO, Text, Size);
  return S;
}

CHAINED(printBytes, "_ZSt16__ostream_insert" FOR_CHAR "PKS3_l",
        const char *Text, long Size) {
  return formatted(writeBytes(S, Text, Size));
}

CHAINED(printChar, SHIFT_OF_CHAR "c", char C) { return formatted(S); }
CHAINED(printSignedChar, SHIFT_OF_CHAR "a", char C) { return formatted(S); }
CHAINED(printByte, SHIFT_OF_CHAR "h", unsigned char C) { return formatted(S); }

CHAINED(printText, SHIFT_OF_CHAR "PKc", const char *Text) {
  if (!Text)
    __sisd_fail("a null string is printed");
  (void)strlen(Text);
  return formatted(S);
}

/// The start of `std::string`.
struct String {
  const char *Text;
  long Size;
};

CHAINED(printString,
        "_ZStlsIcSt11char_traitsIcESaIcEERSt13basic_ostreamIT_T0_ES7_"
        "RKNSt7__cxx1112basic_stringIS4_S5_T1_EE",
        const struct String *String) {
  return printBytes(S, String->Text, String->Size);
}

CHAINED(applyToStream, "_ZNSolsEPFRSoS_E",
        struct Stream *(*Manipulator)(struct Stream *)) {
  return Manipulator(S);
}

CHAINED(applyToState, "_ZNSolsEPFRSt8ios_baseS0_E",
        struct State *(*Manipulator)(struct State *)) {
  Manipulator(&S->State);
  return S;
}

#define SETTER(Member, Type, Parameter)                                        \
  CHAINED(set##Member, "_ZStls" FOR_CHAR Parameter, Type Value) {              \
    S->State.Member = Value;                                                   \
    return S;                                                                  \
  }

SETTER(Width, int, "St5_Setw")
SETTER(Precision, int, "St13_Setprecision")
SETTER(Fill, char, "St8_SetfillIS3_E")

#define STATE "St9basic_iosIcSt11char_traitsIcEE"

#define TEST(Name, Member, Answer)                                             \
  MODEL(bool, Name, "_ZNK" STATE Member "Ev", struct State *S) {               \
    return Answer;                                                             \
  }

TEST(isGood, "4good", true)
TEST(isTrue, "cvb", true)
TEST(isFalse, "nt", false)
TEST(isBad, "3bad", false)
TEST(hasFailed, "4fail", false)

MODEL(char, getFill, "_ZNK" STATE "4fillEv", struct State *S) {
  return S->Fill;
}

MODEL(char, changeFill, "_ZN" STATE "4fillEc", struct State *S, char New) {
  char Old = S->Fill;
  S->Fill = New;
  return Old;
}
