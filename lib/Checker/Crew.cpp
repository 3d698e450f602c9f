//===- Crew.cpp - Worker threads that share out tasks ---------------------===//

#include "Crew.h"

#include <chrono>

using namespace sisd;

/// Returns the new value. Rounds are milliseconds apart, and waking a thread
/// can take as long, so it sleeps only once the search seems to be over.
static unsigned awaitChange(const std::atomic<unsigned> &Counter,
                            unsigned Old) {
  using Clock = std::chrono::steady_clock;
  Clock::time_point Bedtime = Clock::now() + std::chrono::milliseconds(50);
  while (Counter == Old && Clock::now() < Bedtime)
    std::this_thread::yield();
  Counter.wait(Old);
  return Counter;
}

Crew::~Crew() {
  IsDismissed = true;
  ++NumRuns;
  NumRuns.notify_all();
  for (std::thread &Helper : Helpers)
    Helper.join();
}

void Crew::work(unsigned Worker) {
  for (std::unique_lock Lock(Guard); NumTaken != NumTasks; Lock.lock()) {
    size_t Task = NumTaken++;
    Lock.unlock();
    Current(Task, Worker);
    ++NumFinished;
    NumFinished.notify_one();
  }
}

void Crew::serve(unsigned Worker) {
  for (unsigned Seen = NumRuns; !IsDismissed; Seen = awaitChange(NumRuns, Seen))
    work(Worker);
}

void Crew::run(size_t Count, Job Do) {
  while (Helpers.size() + 1 < Size)
    Helpers.emplace_back(&Crew::serve, this, Helpers.size() + 1);
  {
    std::lock_guard Lock(Guard);
    Current = Do;
    NumTasks = Count;
    NumTaken = NumFinished = 0;
  }
  ++NumRuns;
  NumRuns.notify_all();
  work(0);
  for (unsigned Seen = NumFinished; Seen != Count;)
    Seen = awaitChange(NumFinished, Seen);
}
