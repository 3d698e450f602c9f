// Lamport's bakery (1974): take a number above all others, and wait for those
// with lower ones.

#include "counter.h"

static volatile bool choosing[SEATS];
static volatile int number[SEATS];

static void lock(int me) {
  choosing[me] = true;
  int mine = 1;
  for (int other = 0; other < THREADS; other++) {
    int theirs = number[other];
    if (theirs >= mine)
      mine = theirs + 1;
  }
  number[me] = mine;
  choosing[me] = false;

  for (int other = 0; other < THREADS; other++) {
    if (other == me)
      continue;
    while (choosing[other]) {
    }
    int theirs;
    do
      theirs = number[other];
    while (theirs != 0 && (theirs < mine || (theirs == mine && other < me)));
  }
}

static void unlock(int me) { number[me] = 0; }
