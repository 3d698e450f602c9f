//===- Characters.c - <ctype.h>, in the "C" locale ------------------------===//
//
// glibc's macros index three tables with anything from -128 to 255.
//
//===----------------------------------------------------------------------===//

#define __NO_CTYPE
#include "Primitives.h"

#include <ctype.h>

#define IN(C, First, Last) ((C) >= (First) && (C) <= (Last))
#define IS_ALPHA(C) IN((C) | 0x20, 'a', 'z')
#define IS_ALNUM(C) (IS_ALPHA(C) || IN(C, '0', '9'))

#define CLASSES(C)                                                             \
  (IN(C, 'A', 'Z') * _ISupper | IN(C, 'a', 'z') * _ISlower |                   \
   IS_ALPHA(C) * _ISalpha | IN(C, '0', '9') * _ISdigit |                       \
   IS_ALNUM(C) * _ISalnum | IN(C, ' ', '~') * _ISprint |                       \
   (IN(C, '0', '9') || IN((C) | 0x20, 'a', 'f')) * _ISxdigit |                 \
   ((C) == ' ' || IN(C, '\t', '\r')) * _ISspace |                              \
   ((C) == ' ' || (C) == '\t') * _ISblank | IN(C, '!', '~') * _ISgraph |       \
   (IN(C, 0, 31) || (C) == 127) * _IScntrl |                                   \
   (IN(C, '!', '~') && !IS_ALNUM(C)) * _ISpunct)

// A negative `char` becomes unsigned, unless it is EOF.
#define SAME(C) (IN(C, -128, -2) ? (C) + 256 : (C))
#define LOWER(C) (IN(C, 'A', 'Z') ? (C) + 0x20 : SAME(C))
#define UPPER(C) (IN(C, 'a', 'z') ? (C) - 0x20 : SAME(C))

#define ROW4(F, C) F(C), F(C + 1), F(C + 2), F(C + 3)
#define ROW16(F, C) ROW4(F, C), ROW4(F, C + 4), ROW4(F, C + 8), ROW4(F, C + 12)
#define ROW32(F, C) ROW16(F, C), ROW16(F, C + 16)
#define ROW128(F, C)                                                           \
  ROW32(F, C), ROW32(F, C + 32), ROW32(F, C + 64), ROW32(F, C + 96)

#define TABLE(Name, Type, F)                                                   \
  const Type **Name(void) {                                                    \
    static const Type Table[] = {ROW128(F, -128), ROW128(F, 0),                \
                                 ROW128(F, 128)};                              \
    static const Type *const Zero = Table + 128;                               \
    return (const Type **)&Zero;                                               \
  }

#define TEST(Class)                                                            \
  int is##Class(int C) { return (*__ctype_b_loc())[C] & _IS##Class; }

// clang-format off
TABLE(__ctype_b_loc, unsigned short, CLASSES)
TABLE(__ctype_tolower_loc, int32_t, LOWER)
TABLE(__ctype_toupper_loc, int32_t, UPPER)

TEST(alnum) TEST(alpha) TEST(blank) TEST(cntrl) TEST(graph) TEST(lower)
TEST(print) TEST(punct) TEST(space) TEST(upper) TEST(xdigit)

int tolower(int C) { return LOWER(C); }
int toupper(int C) { return UPPER(C); }
// clang-format on

/// The compiler may turn this one into a comparison, which gives 1.
int isdigit(int C) {
  return (*__ctype_b_loc())[C] & _ISdigit ? SISD_SOME_POSITIVE : 0;
}
