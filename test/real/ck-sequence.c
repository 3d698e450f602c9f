// A reader must never keep half of an update.

// RUN: %minimal 13 %t %s

#include "Inputs/run.h"
#include <ck_sequence.h>

ck_sequence_t sequence = CK_SEQUENCE_INITIALIZER;
int left, right;

void *writer(void *self) {
  for (int value = 1; value <= 2; value++) {
    ck_sequence_write_begin(&sequence);
    left = value;
    right = value;
    ck_sequence_write_end(&sequence);
  }
  return NULL;
}

void *reader(void *self) {
  unsigned version;
  int first, second;
  CK_SEQUENCE_READ(&sequence, &version) {
    first = left;
    second = right;
  }
  assert(first == second);
  return NULL;
}

int main(void) { run(writer, reader); }
