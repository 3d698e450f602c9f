// Three messages pass in order through a ring of two slots.

// RUN: %minimal 7 %t %s -DENQUEUE=ck_ring_enqueue_spsc -DDEQUEUE=ck_ring_dequeue_spsc
// RUN: %minimal 7 %t %s -DENQUEUE=ck_ring_enqueue_mpmc -DDEQUEUE=ck_ring_dequeue_mpmc

#include "Inputs/run.h"
#include <ck_ring.h>

ck_ring_t ring;
ck_ring_buffer_t slots[2];
int messages[3];

void *producer(void *self) {
  for (int i = 0; i < 3; i++) {
    messages[i] = i + 1;
    while (!ENQUEUE(&ring, slots, &messages[i]))
      ck_pr_stall();
  }
  return NULL;
}

void *consumer(void *self) {
  for (int i = 0; i < 3; i++) {
    int *message;
    while (!DEQUEUE(&ring, slots, &message))
      ck_pr_stall();
    assert(*message == i + 1);
  }
  return NULL;
}

int main(void) {
  ck_ring_init(&ring, 2);
  run(producer, consumer);
}
