// Where the pieces of a copy start. Bit i of the last operand is for byte i.

// RUN: sisd-fence extract %s -- -w | FileCheck %s

#include <string.h>

struct message {
  long id;
  int data, flag;
} board, *anywhere = &board;
struct __attribute__((packed)) odd {
  char tag;
  short value;
} odd;
struct large {
  void *next;
  short counts[2];
  long rest[2];
} large;
void *word, *untyped = &word;
__int128 wide;

static void take(struct message m) {}
static void take_large(struct large l) {}

int main(void) {
  // 0, 8 and 12, from either side.
  // CHECK: copy(&board, {{.*}}, 16, 4353)
  // CHECK: copy(aligned({{.*}}, 8), {{.*}}, 16, 4353)
  // CHECK: fill(&board, 0, 16, 4353)
  struct message local = {};
  board = *anywhere;
  *anywhere = local;
  memset(&board, 0, sizeof board);

  // From the second field on: 0 and 4.
  // CHECK: fill(offset(&board, 8), 0, 8, 17)
  memset(&board.data, 0, 8);

  // A private buffer does not tear a pointer, but an untyped side does.
  // CHECK: copy(&word, {{.*}}, 8, 1)
  // CHECK: copy(&word, {{.*}}, 8, 255)
  char buffer[8] = {};
  memcpy(&word, buffer, 8);
  memmove(&word, untyped, 8);

  // The two `int`s are passed in one register.
  // CHECK: copy({{.*}}, offset(&board, 8), 8, 17)
  take(board);
  // 0, 8, 10, 16 and 24.
  // CHECK: copy({{.*}}, &large, 32, 16844033)
  take_large(large);

  // A store or a load that is several accesses.
  // CHECK: copy(&wide, {{.*}}, 16, 257)
  // CHECK: copy({{.*}}, offset(&odd, 1), 2, 3)
  wide = 1;
  return odd.value;
}
