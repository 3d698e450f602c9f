// An `exit` in a handler goes on with the other handlers, in order.

// RUN: %cases %t %s

#include "cases.h"

int order;

static void last(void) { assert(order == 123), _Exit(0); }
static void reached(void) { assert(order != 123); }
static void third(void) { order = 10 * order + 3; }
static void second(void) { order = 10 * order + 2; }
static void first(void) { order = 1, atexit(second), exit(0); }

// safe
void in_order(void) { atexit(last), atexit(third), atexit(first); }

// violated: order != 123
void goes_on(void) { atexit(reached), atexit(third), atexit(first); }
