// Three messages pass in order through the SPSC fifo, which recycles its entries.

// RUN: %minimal 8 %t %s

#include "Inputs/run.h"
#include <ck_fifo.h>
#include <stdlib.h>

ck_fifo_spsc_t fifo;
int messages[3];

void *producer(void *self) {
  for (int i = 0; i < 3; i++) {
    ck_fifo_spsc_entry_t *entry = ck_fifo_spsc_recycle(&fifo);
    messages[i] = i + 1;
    ck_fifo_spsc_enqueue(&fifo, entry ? entry : malloc(sizeof *entry),
                         &messages[i]);
  }
  return NULL;
}

void *consumer(void *self) {
  for (int i = 0; i < 3; i++) {
    int *message;
    while (!ck_fifo_spsc_dequeue(&fifo, &message))
      ck_pr_stall();
    assert(*message == i + 1);
  }
  return NULL;
}

int main(void) {
  ck_fifo_spsc_init(&fifo, malloc(sizeof(ck_fifo_spsc_entry_t)));
  run(producer, consumer);
}
