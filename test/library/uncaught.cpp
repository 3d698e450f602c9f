// A throw searches for a handler before it runs any cleanup.

// RUN: %cases %t %s

#include "cases.h"

#include <exception>
#include <unistd.h>

struct Exits {
  ~Exits() { _exit(0); }
};
struct Blocks {
  ~Blocks() {
    for (volatile bool stuck = true; stuck;)
      continue;
  }
};

int cleaned;
struct Counts {
  ~Counts() {
    try {
      throw 'c';
    } catch (char) {
      ++cleaned;
    }
  }
};

template <class Guard> static void throws() {
  Guard guard;
  throw 1;
}

template <class Guard> static void misses() {
  try {
    throws<Guard>();
  } catch (long) {
    abort();
  }
}

static void promises() noexcept { throws<Counts>(); }

int main() {
  try {
    misses<Counts>();
  } catch (int thrown) {
    assert(thrown == 1 && cleaned == 1);
  }
  assert(cleaned == 1);
  return 0;
}

extern "C" {
// violated: uncaught exception
void exits() { throws<Exits>(); }

// violated: uncaught exception
void blocks() { throws<Blocks>(); }

// violated: uncaught exception
void other_type() { misses<Exits>(); }

// violated: uncaught exception
void rethrown() {
  try {
    throw 1;
  } catch (...) {
    Exits guard;
    throw;
  }
}

// violated: uncaught exception
void thrown_again() {
  Exits guard;
  std::rethrow_exception(std::make_exception_ptr(1));
}

// violated: uncaught exception
void in_thread() {
  try {
    finish(start([](void *p) { return throws<Blocks>(), p; }));
  } catch (...) {
  }
}

// violated: std::terminate is called
void stops_at_noexcept() {
  Exits guard;
  try {
    promises();
  } catch (...) {
  }
}
}
