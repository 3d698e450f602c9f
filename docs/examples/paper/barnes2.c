// Splash-2 barnes, loading bodies into the tree. A thread walks down without a
// lock, and locks a cell only to change a child. No body may be lost.

#include "team.h"

// A leaf holds one body, whose bits say which way it goes at each level.
struct node {
  bool is_cell;
  int body;
  struct node *volatile child[2];
  pthread_mutex_t lock;
};

enum { BODIES = THREADS + 1, NODES = 8 };

static struct node root = {.is_cell = true};
static struct node pools[THREADS][NODES];

static void load(int body, struct node **pool) {
  struct node *cell = &root;
  for (int level = 0;; level++) {
    struct node *volatile *slot = &cell->child[body >> level & 1];
    struct node *seen = *slot;
    if (!seen || !seen->is_cell) {
      pthread_mutex_lock(&cell->lock);
      seen = *slot;
      bool is_empty = !seen;
      if (is_empty || !seen->is_cell) {
        struct node *made = (*pool)++;
        if (is_empty) {
          made->body = body;
        } else {
          made->is_cell = true;
          made->child[seen->body >> (level + 1) & 1] = seen;
        }
        *slot = seen = made;
      }
      pthread_mutex_unlock(&cell->lock);
      if (is_empty)
        return;
    }
    cell = seen;
  }
}

static void work(int me) {
  // The bodies all go left at the root, so they meet there.
  struct node *pool = pools[me];
  for (int i = me; i < BODIES; i += THREADS)
    load(2 * (i + 1), &pool);
}

static int sum(const struct node *n) {
  if (!n || !n->is_cell)
    return n ? n->body : 0;
  return sum(n->child[0]) + sum(n->child[1]);
}

int main(void) {
  run_team();
  assert(sum(&root) == BODIES * (BODIES + 1));
  return 0;
}
