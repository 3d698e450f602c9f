//===- Crew.cpp - Worker threads that move in step ------------------------===//

#include "Crew.h"

using namespace sisd;

/// Rounds are about a millisecond apart, and waking a thread takes a good part
/// of that. So yield for a while before sleeping.
static void waitUntil(const std::atomic<unsigned> &Counter, unsigned Wanted) {
  constexpr unsigned Yields = 2000;
  for (unsigned Turn = 0;; ++Turn) {
    unsigned Now = Counter.load();
    if (Now == Wanted)
      return;
    if (Turn < Yields)
      std::this_thread::yield();
    else
      Counter.wait(Now);
  }
}

Crew::~Crew() {
  Current = nullptr;
  ++Round;
  Round.notify_all();
  for (std::thread &Helper : Helpers)
    Helper.join();
}

void Crew::serve(unsigned Worker) {
  for (unsigned Next = 1;; ++Next) {
    waitUntil(Round, Next);
    if (!Current)
      return;
    Current(Worker);
    ++Finished;
    Finished.notify_one();
  }
}

void Crew::run(Job Task) {
  while (Helpers.size() + 1 < Size)
    Helpers.emplace_back(&Crew::serve, this, Helpers.size() + 1);
  Current = Task;
  Finished = 0;
  ++Round;
  Round.notify_all();
  Task(0);
  waitUntil(Finished, Size - 1);
}
