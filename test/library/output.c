// RUN: %cases %t %s -fno-builtin
// RUN: %cases %t %s -O2 -D_FORTIFY_SOURCE=2

#include "cases.h"
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

char buffer[64], unended[2] = "ab";

#define GIVES(text, ...)                                                       \
  assert(sprintf(buffer, __VA_ARGS__) == sizeof text - 1 &&                    \
         strcmp(buffer, text) == 0)

static int complain(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int count = vfprintf(stderr, format, arguments);
  va_end(arguments);
  return count;
}

int main(void) {
  GIVES("-7 4294967289 ff FF 17 % c", "%d %u %x %X %o %% %c", -7, -7, 255, 255,
        15, 'c');
  GIVES("[   42][42   ][-0042][+42][ 42]", "[%5d][%-5d][%05d][%+d][% i]", 42,
        42, -42, 42, 42);
  GIVES("[  007][][0x00ff][017][0][0]",
        "[%05.3d][%.0d][%#06x][%#o][%#.0o][%#x]", 7, 0, 255, 15, 0, 0);
  GIVES("-9223372036854775808 8 -1 255 -1", "%ld %zu %hhd %hhu %hd", LONG_MIN,
        8UL, 255, -1, 65535);
  GIVES("[   ab][a  ][x]", "[%5.2s][%*.*s][%.*s]", unended, -3, 1, unended, -1,
        "x");
  assert(snprintf(buffer, 4, "%6d", 12345) == 6 && strcmp(buffer, " 12") == 0);
  assert(snprintf(NULL, 0, "%s", buffer) == 3);

  assert(printf("%d %s\n", 10, buffer) == 7 &&
         fprintf(stdout, "%3c\n", 'x') == 4);
  printf("%p %f %Lf %s\n", buffer, 1.5, 2.5L, buffer);
  assert(complain("%g\n", 1.5) >= 0);
  assert(puts(buffer) == 4 && fputs(buffer, stdout) == 1 &&
         putchar(0x141) == 'A');
  assert(fputc('\n', stderr) == '\n' && fwrite(unended, 2, 1, stdout) == 1);
  assert(fflush(stdout) == 0 && write(STDOUT_FILENO, unended, 2) == 2);
  assert(setvbuf(stdout, NULL, _IONBF, 0) == 0);
  perror("done");
  return 0;
}

// violated: uninitialised
void prints_fresh_number(void) { printf("%d\n", *(int *)malloc(sizeof(int))); }

// violated: uninitialised
void prints_fresh_bytes(void) { fwrite(malloc(4), 1, 4, stdout); }

// violated: after its end
void prints_freed_string(void) {
  char *text = strdup("a");
  free(text);
  printf("%f %s\n", 1.0, text);
}

// violated: out-of-bounds access to unended
void prints_unended(void) { puts(unended); }

// violated: out-of-bounds access to unended
void overflows(void) {
  char *volatile to = unended;
  sprintf(to, "%d", 10 + buffer[0]);
}

// violated: no stream
void null_stream(void) { fputs(buffer, NULL); }

// unknown: leaves unspecified
void counts_digits(void) { assert(printf("%f", 1.0) == 8); }

// unknown: a conversion in this format is not modelled
void keeps_an_address(void) { sprintf(buffer, "%p", buffer); }

// unknown: leaves unspecified
void indirect(void) {
  int (*print)(const char *, ...) = printf;
  assert(print("%f", 1.0) == 8);
}

// unknown: 'fopen' has no definition and no model
void opens_file(void) { fopen("input", "r"); }

// passes
void prints_unspecified(void) {
  int (*print)(const char *, ...) = printf;
  assert(print("%d %lu %x\n", strcmp(buffer, "~"), pthread_self(),
               (unsigned)pthread_self()) >= 0);
}

// violated: a string is formatted into its own memory
void appends_to_itself(void) {
  strcpy(buffer, "a");
  sprintf(buffer, "%s!", buffer);
}

static void format_twice(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(buffer, vsnprintf(NULL, 0, format, arguments), format, arguments);
}
// violated: null
void reuses_list(void) { format_twice("%d", 1); }
