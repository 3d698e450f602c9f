//===- Format.c - printf and its kin --------------------------------------===//
//
// Integers, characters and strings are formatted exactly. The text of a pointer
// or of a floating-point number is not known: it can be printed to a stream,
// and then the count is not known either.
//
//===----------------------------------------------------------------------===//

#include "Runtime.h"
#include "Variadic.h"

#include <string.h>

enum { LongestText = 1 << 20 };

struct Sink {
  /// Whether the text is kept. If so, `Room` bytes may be written at `Buffer`.
  bool Keeps;
  char *Buffer;
  /// The text is made here, so that it gets to `Buffer` in any order.
  char *Draft;
  size_t Room;
  size_t Length;
  bool Inexact;
};

/// What stands between the `%` and its letter.
struct Field {
  bool Left, Zeros, Alternate;
  /// '+', ' ' or 0.
  char Sign;
  int Width;
  /// Negative if there is none.
  int Precision;
  /// The size of an integer argument.
  int Bits;
  bool LongDouble;
};

static void put(struct Sink *Out, char C, long Times) {
  for (; Times > 0 && Out->Length + 1 < Out->Room; --Times) {
    if (Out->Length + 1 == LongestText)
      __sisd_unsupported("formatting 1 MiB into a buffer is not modelled");
    Out->Draft[Out->Length++] = C;
  }
  if (Times > 0)
    Out->Length += Times;
}

/// Puts a prefix, some zeros and the text, padded to the field's width.
static void putPadded(struct Sink *Out, const struct Field *F,
                      const char *Prefix, long Zeros, const char *Text,
                      long Length) {
  long Padding = F->Width - (long)strlen(Prefix) - Zeros - Length;
  put(Out, ' ', F->Left ? 0 : Padding);
  for (; *Prefix; ++Prefix)
    put(Out, *Prefix, 1);
  put(Out, '0', Zeros);
  for (long I = 0; I < Length; ++I)
    put(Out, Out->Keeps ? Text[I] : 0, 1);
  put(Out, ' ', F->Left ? Padding : 0);
}

static void putInteger(struct Sink *Out, const struct Field *F, char Letter,
                       uint64_t Value) {
  // A number of 47 bits may be an address, whose digits are not known.
  if (!Out->Keeps && ((F->Bits == 64 && halfOf(Value, true) >> 14 == 1) ||
                      __sisd_compute("is_unspecified", Value))) {
    Out->Inexact = true;
    return;
  }
  char Prefix[3] = "";
  int Unused = 64 - F->Bits;
  Value = Value << Unused >> Unused;
  if (Letter == 'd' || Letter == 'i') {
    bool Negative = Value >> (F->Bits - 1);
    Prefix[0] = Negative ? '-' : F->Sign;
    if (Negative)
      Value = -Value << Unused >> Unused;
  }
  unsigned Base = Letter == 'o' ? 8 : (Letter | 0x20) == 'x' ? 16 : 10;
  if (F->Alternate && Base == 16 && Value != 0) {
    Prefix[0] = '0';
    Prefix[1] = Letter;
  }

  char Digits[22];
  long Length = 0;
  for (; Value != 0; Value /= Base)
    Digits[sizeof Digits - ++Length] =
        (Letter == 'X' ? "0123456789ABCDEF" : "0123456789abcdef")[Value % Base];

  long Least = F->Precision < 0 ? 1 : F->Precision;
  long Room = F->Width - (long)strlen(Prefix);
  if (F->Zeros && !F->Left && F->Precision < 0 && Room > Least)
    Least = Room;
  long Zeros = Least > Length ? Least - Length : F->Alternate && Base == 8;
  putPadded(Out, F, Prefix, Zeros, Digits + sizeof Digits - Length, Length);
}

static int parseNumber(const char **Next, struct VaList *Arguments) {
  if (**Next == '*') {
    ++*Next;
    return NEXT_ARGUMENT(Arguments, int);
  }
  int Number = 0;
  for (; **Next >= '0' && **Next <= '9'; ++*Next)
    Number = 10 * Number + (**Next - '0');
  return Number;
}

/// Returns a pointer to the letter.
static const char *parseField(const char *Next, struct VaList *Arguments,
                              struct Field *F) {
  *F = (struct Field){.Precision = -1, .Bits = 32};
  for (; *Next && strchr("-0#+ '", *Next); ++Next) {
    F->Left |= *Next == '-';
    F->Zeros |= *Next == '0';
    F->Alternate |= *Next == '#';
    if (*Next == '+' || (*Next == ' ' && !F->Sign))
      F->Sign = *Next;
  }
  F->Width = parseNumber(&Next, Arguments);
  if (F->Width < 0) {
    F->Left = true;
    F->Width = -F->Width;
  }
  if (*Next == '.') {
    ++Next;
    F->Precision = parseNumber(&Next, Arguments);
  }
  for (; *Next && strchr("hlLjzt", *Next); ++Next) {
    F->Bits = *Next == 'h' ? F->Bits / 2 : 64;
    F->LongDouble |= *Next == 'L';
  }
  return Next;
}

static void convert(struct Sink *Out, const struct Field *F, char Letter,
                    struct VaList *Arguments) {
  if (Letter == '%') {
    put(Out, '%', 1);
  } else if (Letter && strchr("diouxX", Letter)) {
    putInteger(Out, F, Letter,
               F->Bits == 64 ? NEXT_ARGUMENT(Arguments, uint64_t)
                             : NEXT_ARGUMENT(Arguments, unsigned));
  } else if (Letter == 'c' && F->Bits == 32) {
    char C = NEXT_ARGUMENT(Arguments, int);
    putPadded(Out, F, "", 0, &C, 1);
  } else if (Letter == 's' && F->Bits == 32) {
    const char *Text = NEXT_ARGUMENT(Arguments, const char *);
    size_t Length = strnlen(Text, F->Precision < 0 ? SIZE_MAX : F->Precision);
    putPadded(Out, F, "", 0, Text, Length);
    if (overlap(Text, Length, Out->Buffer,
                Out->Length < Out->Room ? Out->Length : Out->Room))
      __sisd_fail("a string is formatted into its own memory");
  } else if (Letter && strchr("paAeEfFgG", Letter) && !Out->Keeps) {
    Out->Inexact = true;
    if (Letter == 'p')
      (void)NEXT_ARGUMENT(Arguments, void *);
    else
      takeReal(Arguments, F->LongDouble);
  } else {
    __sisd_unsupported("a conversion in this format is not modelled");
  }
}

static int format(struct Sink *Out, const char *Format,
                  struct VaList *Arguments) {
  for (char C; (C = *Format); ++Format) {
    struct Field F;
    if (C != '%') {
      put(Out, C, 1);
      continue;
    }
    Format = parseField(Format + 1, Arguments, &F);
    convert(Out, &F, *Format, Arguments);
  }
  if (Out->Length > INT32_MAX)
    __sisd_unsupported("formatting more than 2 GiB is not modelled");
  return Out->Inexact ? SISD_SOME_COUNT : (int)Out->Length;
}

/// Without a stream it prints to standard output.
static int print(void **Stream, const char *Format, struct VaList *Arguments) {
  SISD_CALLS_MALLOC("output");
  if (Stream)
    __sisd_check_stream(*Stream);
  return format(&(struct Sink){0}, Format, Arguments);
}

/// `Room` is what `_FORTIFY_SOURCE` knows of the buffer's size.
static int store(char *Buffer, size_t Size, size_t Room, const char *Format,
                 struct VaList *Arguments) {
  char Draft[LongestText];
  struct Sink Out = {
      .Keeps = true, .Buffer = Buffer, .Draft = Draft, .Room = Size};
  size_t Length = format(&Out, Format, Arguments);
  if ((Size == SIZE_MAX ? Length + 1 : Size) > Room)
    __sisd_fail("_FORTIFY_SOURCE finds a buffer overflow");
  if (Size != 0) {
    size_t Kept = Length < Size ? Length : Size - 1;
    Draft[Kept] = 0;
    memcpy(Buffer, Draft, Kept + 1);
  }
  return Length;
}

int __sisd_format(char *Buffer, size_t Size, const char *Format,
                  struct VaList *List) {
  return store(Buffer, Size, SIZE_MAX, Format, List);
}

/// Defines a function, and its twin that takes a `va_list`. The last arguments
/// are the parameters up to the format.
#define FAMILY(Name, Twin, Call, ...)                                          \
  int Twin(__VA_ARGS__, void *Given) {                                         \
    struct VaList *List = listOf(&Given);                                      \
    int Length = Call;                                                         \
    endList(List);                                                             \
    return Length;                                                             \
  }                                                                            \
  int Name(__VA_ARGS__, ...) {                                                 \
    struct VaList List[1];                                                     \
    __sisd_variadic(List);                                                     \
    return Call;                                                               \
  }
#define PRINTS(Name, Twin, Stream, ...)                                        \
  FAMILY(Name, Twin, print(Stream, Format, List), __VA_ARGS__)
#define STORES(Name, Twin, Size, Room, ...)                                    \
  FAMILY(Name, Twin, store(Buffer, Size, Room, Format, List), char *Buffer,    \
         __VA_ARGS__)

// clang-format off
PRINTS(printf, vprintf, NULL, const char *Format)
PRINTS(fprintf, vfprintf, &Stream, void *Stream, const char *Format)
STORES(sprintf, vsprintf, SIZE_MAX, SIZE_MAX, const char *Format)
STORES(snprintf, vsnprintf, Size, SIZE_MAX, size_t Size, const char *Format)

PRINTS(__printf_chk, __vprintf_chk, NULL, int Level, const char *Format)
PRINTS(__fprintf_chk, __vfprintf_chk, &Stream,
       void *Stream, int Level, const char *Format)
STORES(__sprintf_chk, __vsprintf_chk, SIZE_MAX, Room,
       int Level, size_t Room, const char *Format)
STORES(__snprintf_chk, __vsnprintf_chk, Size, Room,
       size_t Size, int Level, size_t Room, const char *Format)
// clang-format on
