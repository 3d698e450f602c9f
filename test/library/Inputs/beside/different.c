// Linked so that two functions of the real library give a wrong result.

#include "scenario.h"

#include <string.h>

long wrong(void) { return 7; }

SCENARIO(exact) {
  SEE(strlen("abc"));
  SEE(strcspn("abc", "c"));
  SEE(strspn("abc", "ab"));
  SEE(strlen(""));
}

UNSPECIFIED(open, strcasecmp("a", "b"))
