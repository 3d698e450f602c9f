// Virtual calls, casts, exceptions and the lives of objects.
// RUN: %runs %t %s

#include <cassert>
#include <exception>
#include <new>
#include <pthread.h>
#include <sisd.h>

int Live;
struct Counted {
  Counted() { ++Live; }
  Counted(const Counted &) { ++Live; }
  ~Counted() { --Live; }
};

struct Root {
  virtual ~Root() = default;
  virtual int id() const { return 0; }
  int R = 1;
};
struct Left : virtual Root {
  int id() const override { return 1; }
  int L = 2;
};
struct Right : virtual Root {
  int V = 3;
};
struct Both : Left, Right {
  Counted Member;
};
struct Hidden : private Root {};

[[gnu::noinline]] void raise(int Kind) {
  Counted Local;
  static Both Thrown;
  switch (Kind) {
  case 0:
    throw 42;
  case 1:
    throw Both();
  case 2:
    throw &Thrown;
  case 3:
    throw "text";
  case 4:
    throw Hidden();
  }
}

int caught(int Kind) {
  try {
    try {
      raise(Kind);
    } catch (long) {
      return -1;
    } catch (const Right &Part) {
      assert(Part.V == 3 && Part.R == 1);
      throw;
    }
  } catch (int Number) {
    return Number;
  } catch (Root &Part) {
    return Part.id();
  } catch (const Right *Part) {
    return Part->V;
  } catch (const char *Text) {
    return Text[0];
  } catch (...) {
    try {
      throw 1.5;
    } catch (double) {
    }
    return 99;
  }
  return 0;
}

struct Watcher {
  ~Watcher() { assert(std::uncaught_exceptions() == 1); }
};

int flaky() {
  static int Tries;
  static int Value = ++Tries < 2 ? throw 0 : Tries;
  return Value;
}

void *worker(void *) {
  thread_local Counted Own;
  return nullptr;
}

struct Last {
  ~Last() {
    assert(Live == 0);
    finish();
  }
} Final;
Counted Global;

int main() {
  Root *volatile Object = new Both;
  assert(Object->id() == 1 && dynamic_cast<Right *>(Object)->V == 3);
  assert(dynamic_cast<Left *>(dynamic_cast<Right *>(Object))->L == 2);
  int (Root::*volatile Method)() const = &Root::id;
  assert((Object->*Method)() == 1);
  delete Object;
  Object = new (std::nothrow) Left;
  assert(!dynamic_cast<Right *>(Object));
  delete Object;
  delete[] new Counted[3];

  assert(caught(0) == 42 && caught(1) == 1 && caught(2) == 3);
  assert(caught(3) == 't' && caught(4) == 99 && caught(5) == 0);
  try {
    Watcher Unwound;
    flaky();
  } catch (int) {
    assert(std::uncaught_exceptions() == 0);
  }
  assert(flaky() == 2 && flaky() == 2);

  pthread_t Thread;
  pthread_create(&Thread, nullptr, worker, nullptr);
  pthread_join(Thread, nullptr);
  assert(Live == 2);
  sisd_syncwr(&Live, 2);
}
