// The functions of the C library that need no thread, and floating point.

#define __NO_CTYPE
#include "scenario.h"

#include <ctype.h>
#include <limits.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EACH(item, array)                                                      \
  for (__typeof__(*array) *item = array;                                       \
       item != array + sizeof array / sizeof *array; ++item)

static int sign(int number) { return (number > 0) - (number < 0); }
static long offset(const void *found, const void *start) {
  return found ? (const char *)found - (const char *)start : -1;
}

static const char words[][8] = {"", "a", "Ab", "aab,b", "\xff"};

SCENARIO(searches) {
  EACH(a, words) {
    SEE(strlen(*a)), SEE(strnlen(*a, 2));
    for (int wanted = 0; wanted < 0x200; wanted += wanted ? 0x9D : 'b') {
      SEE(offset(strchr(*a, wanted), a)), SEE(offset(strrchr(*a, wanted), a));
      SEE(offset(memchr(*a, wanted, 4), a));
    }
    EACH(b, words) {
      SEE(sign(strcmp(*a, *b))), SEE(sign(strncmp(*a, *b, 1)));
      SEE(sign(strcasecmp(*a, *b))), SEE(sign(strncasecmp(*a, *b, 1)));
      SEE(sign(memcmp(a, b, 3))), SEE(!bcmp(a, b, 1));
      SEE(strspn(*a, *b)), SEE(strcspn(*a, *b));
      SEE(offset(strstr(*a, *b), a)), SEE(offset(strpbrk(*a, *b), a));
    }
  }
}

// The optimiser sees through this, and clang's front end does not.
static const char *same(const char *text) { return text; }

UNSPECIFIED(strcmp, strcmp(same("a"), "d"))
UNSPECIFIED(strncasecmp, strncasecmp(same("Z"), "a", 1))
UNSPECIFIED(memcmp, memcmp(same(words[4]), words[1], 2))
UNSPECIFIED(isdigit, (isdigit)('7'))
UNSPECIFIED(printf, printf("%p", (void *)words))
UNSPECIFIED(perror, (errno = EDOM, perror("text"), errno))

// No header declares all of what `_FORTIFY_SOURCE` calls.
void *__memcpy_chk(void *, const void *, size_t, size_t),
    *__memmove_chk(void *, const void *, size_t, size_t),
    *__mempcpy_chk(void *, const void *, size_t, size_t),
    *__memset_chk(void *, int, size_t, size_t);
char *__stpcpy_chk(char *, const char *, size_t),
    *__strcpy_chk(char *, const char *, size_t),
    *__strcat_chk(char *, const char *, size_t),
    *__strncpy_chk(char *, const char *, size_t, size_t),
    *__strncat_chk(char *, const char *, size_t, size_t);
int __printf_chk(int, const char *, ...),
    __fprintf_chk(FILE *, int, const char *, ...),
    __sprintf_chk(char *, int, size_t, const char *, ...),
    __snprintf_chk(char *, size_t, int, size_t, const char *, ...),
    __vprintf_chk(int, const char *, va_list),
    __vfprintf_chk(FILE *, int, const char *, va_list),
    __vsprintf_chk(char *, int, size_t, const char *, va_list),
    __vsnprintf_chk(char *, size_t, int, size_t, const char *, va_list);

#define COPIES(call)                                                           \
  {                                                                            \
    union {                                                                    \
      char text[8];                                                            \
      long bits;                                                               \
    } room = {"x\0xxxxxx"};                                                    \
    char *to = room.text;                                                      \
    SEE(offset(call, to)), SEE(room.bits);                                     \
  }

SCENARIO(copies) {
  EACH(from, words) {
    COPIES(strcpy(to, *from)) COPIES(__strcpy_chk(to, *from, 8));
    COPIES(stpcpy(to, *from)) COPIES(__stpcpy_chk(to, *from, 8));
    COPIES(strcat(to, *from)) COPIES(__strcat_chk(to, *from, 8));
    for (size_t size = 0; size < 5; size += 2) {
      COPIES(strncpy(to, *from, size));
      COPIES(__strncpy_chk(to, *from, size, 8));
      COPIES(strncat(to, *from, size));
      COPIES(__strncat_chk(to, *from, size, 8));
      SEE_TEXT(strndup(*from, size));
    }
    SEE_TEXT(strdup(*from));
  }
  COPIES(mempcpy(to, words[3], 3)) COPIES(__mempcpy_chk(to, words[3], 0, 8));
  COPIES(__memcpy_chk(to, words[3], 8, 8));
  COPIES(__memmove_chk(to + 1, to, 4, 7)) COPIES(__memset_chk(to, 0x141, 3, 8));
  COPIES((bzero(to, 3), to)) COPIES((explicit_bzero(to + 2, 1), to));

  char first[] = ",,a,;b,", second[] = "a b", *rest;
  for (int turn = 0; turn < 4; ++turn) {
    SEE(offset(strtok_r(turn ? NULL : first, ",;", &rest), first));
    SEE(offset(rest, first));
    SEE(offset(strtok(turn ? NULL : second, " "), second));
  }
}

SCENARIO(characters) {
  int (*tests[])(int) = {isalnum, isalpha, isblank, iscntrl, isgraph,
                         islower, isprint, ispunct, isspace, isupper,
                         tolower, toupper, isxdigit};
  for (int first = -128; first < 256; first += 32) {
    unsigned long sum = 0;
    for (int c = first; c < first + 32; ++c) {
      EACH(test, tests) { sum = 31 * sum + (*test)(c); }
      sum = 31 * sum + (*__ctype_b_loc())[c] + !(isdigit)(c);
      sum = 31 * sum + (*__ctype_tolower_loc())[c];
      sum = 31 * sum + (*__ctype_toupper_loc())[c];
    }
    SEE(sum);
  }
}

static int by_tens(const void *a, const void *b) {
  SEE(*(int *)a), SEE(*(int *)b);
  return *(int *)a / 10 - *(int *)b / 10;
}

SCENARIO(numbers) {
  static const char *const texts[] = {"",
                                      " \t-12x",
                                      "+ 1",
                                      "0x",
                                      "-0X1f",
                                      "0178",
                                      "zZ{",
                                      "\xe1",
                                      "-9223372036854775808",
                                      "-9223372036854775809",
                                      "9223372036854775808",
                                      "18446744073709551616"};
  static const int bases[] = {0, 1, 10, 16, 36};
  EACH(text, texts) {
    EACH(base, bases) {
      char *end = NULL;
      TRY(strtol(*text, &end, *base));
      SEE(offset(end, *text));
      TRY(strtoul(*text, NULL, *base));
    }
    TRY(strtoll(*text, NULL, 8));
    TRY(strtoull(*text, NULL, 2));
  }
  SEE(atoi(" -42 ")), SEE(atol("010")), SEE(atoll("x"));
  SEE(abs(-3)), SEE(labs(LONG_MIN + 1)), SEE(llabs(5));
  SEE(ffs(INT_MIN)), SEE(ffsl(0)), SEE(ffsll(LLONG_MIN));

  int list[] = {31, 12, 40, 11, 25, 38, 10};
  qsort(list, 0, sizeof *list, by_tens);
  qsort(list, 7, sizeof *list, by_tens);
  EACH(item, list) { SEE(*item); }
  for (int key = 0; key < 60; key += 10)
    SEE(offset(bsearch(&key, list, 7, sizeof *list, by_tens), list));
}

static char buffer[96];
#define FORMATS(...)                                                           \
  SEE(sprintf(buffer, __VA_ARGS__));                                           \
  SEE_TEXT(buffer)

static void forward(const char *format, ...) {
#define WITH_LIST(call)                                                        \
  {                                                                            \
    va_list list;                                                              \
    va_start(list, format);                                                    \
    SEE(va_arg(list, int));                                                    \
    SEE(call);                                                                 \
    va_end(list);                                                              \
    SEE_TEXT(buffer);                                                          \
  }
  WITH_LIST(vsprintf(buffer, format, list));
  WITH_LIST(vsnprintf(buffer, 4, format, list));
  WITH_LIST(vprintf(format, list));
  WITH_LIST(vfprintf(stderr, format, list));
  WITH_LIST(__vsprintf_chk(buffer, 1, sizeof buffer, format, list));
  WITH_LIST(__vsnprintf_chk(buffer, 1, 1, sizeof buffer, format, list));
  WITH_LIST(__vprintf_chk(1, format, list));
  WITH_LIST(__vfprintf_chk(stdout, 1, format, list));
}

SCENARIO(formats) {
  static const int values[] = {0, 42, -7, INT_MIN};
  EACH(v, values) {
    FORMATS("%d %u %x %#X %#o %c%%", *v, *v, *v, *v, *v, *v | 64);
    FORMATS("%5d|%-5d|%05d|%+d|% i|%+u", *v, *v, *v, *v, *v, *v);
    FORMATS("%05.3d|%.0d|%#06x|%#.0o|%-+06d|%'d", *v, *v, *v, *v, *v, *v);
    FORMATS("%hhd %hu %ld %zx %*d", *v, *v, (long)*v, (size_t)*v, -4, *v);
  }
  FORMATS("%5.2s|%-3s|%.*s|%03c", words[3], words[1], -1, words[2], 'c');
  SEE(snprintf(NULL, 0, "%s", words[3])), SEE(snprintf(buffer, 3, "%6d", 1));
  SEE(__sprintf_chk(buffer, 1, 3, "%d", 10));
  SEE(__snprintf_chk(buffer, 2, 1, 2, "%d", 345));
  SEE_TEXT(buffer);
  forward("%d%s%d%d%d%d%d%ld", 1, 2, "x", 3, 4, 5, 6, 7, -8L);
}

SCENARIO(output) {
  TRY(setvbuf(stdout, NULL, _IOLBF, 0));
  SEE(setvbuf(stdout, NULL, 9, 0)), setbuf(stderr, NULL);
  TRY(printf("%d %s\n", 10, words[3]));
  TRY(fprintf(stderr, "%3c", 'x'));
  SEE(printf("%f %Lf %s", 1.5, 2.5L, words[1]) < 0);
  SEE(__printf_chk(1, "%s", "")), SEE(__fprintf_chk(stdout, 1, "%o", 8));
  SEE(puts("")), SEE(puts(words[3])), SEE(fputs("", stdout));
  SEE(putchar(0x141)), SEE(putc(-1, stdout)), SEE(fputc(0, stderr));
  SEE(fwrite(words, 2, 3, stdout)), SEE(fwrite(words, 0, 3, stdout));
  SEE(fflush(stdout)), SEE(fflush(NULL)), SEE(write(STDERR_FILENO, words, 2));
}

static void *volatile object;
static volatile size_t huge = SIZE_MAX;

SCENARIO(heap) {
  static const size_t sizes[] = {0, 24, 25, 1000};
  EACH(size, sizes) {
    SEE(malloc_usable_size(object = malloc(*size)));
    SEE(malloc_usable_size(object = realloc(object, *size + 40)));
    free(object);
  }
  SEE(malloc_usable_size(NULL));
  object = calloc(3, 8);
  SEE(((long *)object)[2]), SEE(malloc_usable_size(object));
  TRY(!realloc(object, 0));
  TRY(!(object = calloc(huge, 2)));
  TRY(!(object = reallocarray(NULL, huge, 2)));
  SEE(malloc_usable_size(object = reallocarray(NULL, 3, 10)));
  SEE(malloc_usable_size(object = aligned_alloc(64, 64)));
  SEE((uintptr_t)object % 64);
  SEE(malloc_usable_size(object = memalign(32, 1)));
  SEE(malloc_usable_size(object = valloc(1))), SEE((uintptr_t)object % 4096);
  for (size_t alignment = 0; alignment <= 24; alignment += 4) {
    void *result = NULL;
    TRY(posix_memalign(&result, alignment, 8));
    SEE(malloc_usable_size(result));
  }
}

SCENARIO(wide_atomics) {
  static struct Wide {
    long words[3];
  } shared, old, other = {{1, 2, 3}};
  __atomic_store(&shared, &other, __ATOMIC_SEQ_CST);
  for (int turn = 0; turn < 2; ++turn)
    SEE(__atomic_compare_exchange(&shared, &old, &(struct Wide){{4, 5, 6}}, 0,
                                  __ATOMIC_SEQ_CST, __ATOMIC_RELAXED));
  __atomic_exchange(&shared, &other, &old, __ATOMIC_RELAXED);
  SEE(old.words[2]);
  __atomic_load(&shared, &old, __ATOMIC_ACQUIRE);
  SEE(old.words[1]);
  for (size_t size = 8; size < 32; size += 16)
    SEE(__atomic_is_lock_free(size, &shared));
}

static void first_handler(void) { SEE(1); }
static void second_handler(void) { SEE(2); }

SCENARIO(exit) {
  SEE(atexit(first_handler)), SEE(atexit(second_handler));
  SEE(at_quick_exit(first_handler));
  exit(0);
}

SCENARIO(quick_exit) {
  SEE(at_quick_exit(first_handler)), SEE(at_quick_exit(second_handler));
  SEE(atexit(second_handler));
  quick_exit(0);
}

typedef union {
  uint64_t bits;
  double real;
} Double;
#define SEE_BITS(value) SEE((Double){.real = (value)}.bits)

SCENARIO(reals) {
  // Both zeros, infinity, -1, and a quiet and a signalling NaN with payloads.
  static volatile const Double values[] = {
      {0},          {1UL << 63},          {0x7FFUL << 52},
      {.real = -1}, {0xFFF8123400000000}, {0x7FF0567800000000}};
  EACH(a, values) {
    SEE_BITS((float)a->real), SEE_BITS(__builtin_elementwise_sqrt(a->real));
    EACH(b, values) {
      SEE_BITS(a->real + b->real), SEE_BITS(a->real - b->real);
      SEE_BITS(a->real * b->real), SEE_BITS(a->real / b->real);
      SEE_BITS(__builtin_fmin(a->real, b->real));
      SEE_BITS(__builtin_fmax(a->real, b->real));
    }
  }
}
