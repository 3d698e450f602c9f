// RUN: %cases %t %s -fno-builtin
// RUN: %cases %t %s -O2 -D_FORTIFY_SOURCE=2

#include "cases.h"
#include <ctype.h>
#include <limits.h>
#include <string.h>

char text[] = "one, two", unended[2] = "ab";
#define SAME(a, b) (strcmp(a, b) == 0)

static void strings(void) {
  char buffer[12], *rest;
  assert(strlen(text) == 8 && strnlen(unended, 2) == 2);
  assert(strcmp(text, "one") > 0 && strcmp(text, "\xff") < 0 &&
         strncmp(text, "onx", 2) == 0);
  assert(strcasecmp(text, "ONE, Two") == 0 && strncasecmp(text, "OP", 2) < 0);
  assert(memcmp(text, "one", 3) == 0 && memcmp(text, "p", 1) < 0 &&
         bcmp(text, "x", 1));
  assert(strchr(text, 'o') == text && strchr(text, 0) == text + 8 &&
         !strchr(text, 'x'));
  assert(strrchr(text, 'o') == text + 7 && memchr(text, ',', 4) == text + 3);
  assert(strstr(text, "tw") == text + 5 && strstr(text, "") == text &&
         !strstr(text, "ot"));
  assert(strspn(text, "neo") == 3 && strcspn(text, "w") == 6 &&
         !strpbrk(text, "xy"));

  assert(strcpy(buffer, text) == buffer &&
         SAME(strncat(buffer, unended, 1), "one, twoa"));
  assert(SAME(strtok_r(buffer, ", ", &rest), "one") &&
         SAME(strtok_r(NULL, ", ", &rest), "twoa"));
  assert(!strtok_r(NULL, ", ", &rest) && SAME(strtok(buffer, "n"), "o"));
  assert(stpcpy(buffer, text + 5) == buffer + 3 &&
         SAME(strcat(buffer, text + 7), "twoo"));
  assert(memcmp(strncpy(buffer, text + 7, 4), "o\0\0\0", 4) == 0);
  assert(mempcpy(buffer, text, strlen(text)) == buffer + 8);
  bzero(buffer, 2);
  assert(!buffer[1] && buffer[2] == 'e');
  assert(SAME(strdup(text), text) && SAME(strndup(unended, 2), "ab"));
}

static void characters(void) {
  unsigned long classes = 0, cases = 0;
  for (int c = -128; c < 256; c++) {
    classes = 31 * classes + isalnum(c) + isalpha(c) + isblank(c) + iscntrl(c) +
              isdigit(c) + isgraph(c) + islower(c) + isprint(c) + ispunct(c) +
              isspace(c) + isupper(c) + (isxdigit)(c);
    cases = 31 * cases + 7 * tolower(c) + toupper(c);
  }
  assert(classes == 0xb84c8a2de1354722 && cases == 0x20548373bd19c600);
}

#define PARSES(parse, input, base, value, length, error)                       \
  (errno = 0, start = input,                                                   \
   parse(start, &end, base) == (value) && end == start + (length) &&           \
       errno == (error))

static int by_tens(const void *a, const void *b) {
  return *(int *)a / 10 - *(int *)b / 10;
}

static void numbers(void) {
  char *start, *end;
  assert(PARSES(strtol, " \t-12x", 10, -12, 5, 0) &&
         PARSES(strtol, " +", 10, 0, 0, 0));
  assert(PARSES(strtol, "0x1F", 0, 31, 4, 0) &&
         PARSES(strtol, "0xg", 16, 0, 1, 0));
  assert(PARSES(strtoll, "0178", 0, 15, 3, 0) &&
         PARSES(strtol, "zZ{", 36, 1295, 2, 0));
  assert(PARSES(strtol, "-9223372036854775808", 10, LONG_MIN, 20, 0));
  assert(PARSES(strtol, "-9223372036854775809", 10, LONG_MIN, 20, ERANGE));
  assert(PARSES(strtol, "9223372036854775808", 10, LONG_MAX, 19, ERANGE));
  assert(PARSES(strtoul, "-1", 10, ULONG_MAX, 2, 0));
  assert(PARSES(strtoull, "184467440737095516160", 10, ULONG_MAX, 21, ERANGE));
  assert(strtol(text, NULL, 1) == 0 && errno == EINVAL);
  assert(atoi("42 ") == 42 && atol("-7") == -7 && atoll(text) == 0);
  assert(abs(-3) == 3 && labs(4) == 4 && llabs(-5) == 5 && ffs(12) == 3 &&
         ffsl(0) == 0);

  int list[] = {31, 12, 40, 11, 25}, sorted[] = {12, 11, 25, 31, 40};
  qsort(list, 5, sizeof *list, by_tens);
  assert(memcmp(list, sorted, sizeof list) == 0);
  for (int i = 2; i < 5; i++)
    assert(bsearch(&sorted[i], list, 5, sizeof *list, by_tens) == &list[i]);
  assert(!bsearch(&(int){50}, list, 5, sizeof *list, by_tens));
}

int main(void) {
  strings();
  characters();
  numbers();
  return 0;
}

long __isoc23_strtol(const char *, char **, int);
// safe
void binary_prefix(void) {
  assert(__isoc23_strtol("0b11", NULL, 0) == 3 &&
         __isoc23_strtol("0b11", NULL, 16) == 0xb11);
}

// violated: out-of-bounds access to unended
void no_terminator(void) { assert(strlen(unended) > 0); }

// violated: out-of-bounds access to unended
void overflow(void) { strcpy(unended, text); }

// violated: out-of-bounds access to unended
void compares_too_much(void) { assert(memcmp(unended, text, 4) != 0); }

// violated: uninitialised
void fresh_memory(void) { assert(strlen(malloc(4)) < 4); }

void *rewrite(void *unused) {
  strcpy(text, "six");
  return NULL;
}
// violated: assertion failed
void torn_string(void) {
  start(rewrite);
  assert(text[0] == 'o' || SAME(text, "six"));
}

// violated: a string is copied onto itself
void shifts_left(void) { strcpy(text, text + 1); }
