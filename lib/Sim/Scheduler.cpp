//===- Scheduler.cpp - Which thread runs, and on which core ---------------===//

#include "Scheduler.h"

#include <algorithm>
#include <bit>
#include <utility>

using namespace sisd::sim;

/// How long a thread keeps a core that another is waiting for.
static constexpr uint64_t TurnCycles = 20'000;

Scheduler::Scheduler(unsigned Cores, Listener &Events)
    : Events(Events), Running(new Thread),
      FreeCores((UINT64_MAX >> (64 - Cores)) - 1), Live{Running} {
  Running->Core = 0;
  Running->Handle = pthread_self();
  Running->Saved.adopt();
}

uint64_t Scheduler::elapsed() const {
  uint64_t Latest = std::max(LastEnd, now());
  for (const Thread *T : Live)
    Latest = std::max(Latest, T->Clock);
  return Latest;
}

void Scheduler::findHorizon() {
  Horizon = Ready.empty() ? INT64_MAX : Ready.top().first;
  if (FirstToTimeOut)
    Horizon = std::min(Horizon, FirstToTimeOut->Deadline);
}

void Scheduler::suspend() {
  Running->Clock = now();
  Running->Budget = __sisd_sim_budget;
}

void Scheduler::runNext() {
  while (FirstToTimeOut &&
         (Ready.empty() || FirstToTimeOut->Deadline <= Ready.top().first)) {
    FirstToTimeOut->TimedOut = true;
    unblock(*FirstToTimeOut, FirstToTimeOut->Deadline);
  }
  if (Ready.empty())
    Events.deadlock();
  Thread &Previous = *Running;
  Running = Ready.top().second;
  Ready.pop();
  findHorizon();
  __sisd_sim_budget = Running->Budget;
  BudgetEnds = Running->Clock + Running->Budget;
  Events.resume(*Running);
  if (Running != &Previous)
    Previous.Saved.switchTo(Running->Saved);
}

void Scheduler::yield() {
  if (Running->HeldTurns > 0)
    return;
  suspend();
  Ready.emplace(Running->Clock, Running);
  runNext();
}

void Scheduler::tick(int64_t Budget) {
  BudgetEnds = now() + Budget;
  __sisd_sim_budget = Budget;
  sync();
  if (WantCore.empty() || now() < Running->TurnEnds || Running->HeldTurns > 0)
    return;
  suspend();
  offerCore();
  WantCore.push_back(Running);
  runNext();
}

void Scheduler::handOver(Thread &From, Thread &To) {
  Events.vacate(From.Core);
  To.Core = std::exchange(From.Core, NoCore);
  To.Clock = std::max(To.Clock, From.Clock);
}

/// Gives the core of the running thread, which is suspended, to the first that
/// waits for one.
void Scheduler::offerCore() {
  if (WantCore.empty())
    return;
  Thread &Next = *WantCore.front();
  WantCore.pop_front();
  handOver(*Running, Next);
  makeReady(Next, 0);
}

void Scheduler::makeReady(Thread &T, uint64_t NotBefore) {
  if (T.Core == NoCore && FreeCores) {
    T.Core = std::countr_zero(FreeCores);
    FreeCores &= FreeCores - 1;
  }
  for (auto Idle = Blocked.begin(); T.Core == NoCore && Idle != Blocked.end();
       ++Idle)
    if ((*Idle)->Core != NoCore)
      handOver(**Idle, T);
  T.Clock = std::max(T.Clock, NotBefore);
  T.TurnEnds = T.Clock + TurnCycles;
  if (T.Core == NoCore)
    WantCore.push_back(&T);
  else
    Ready.emplace(T.Clock, &T);
  findHorizon();
}

void Scheduler::start(Thread &T, uint64_t Delay) {
  T.Id = Started++;
  Live.push_back(&T);
  makeReady(T, now() + Delay);
}

bool Scheduler::block(const void *On, const char *In, uint64_t Deadline) {
  Thread &Self = *Running;
  Self.WaitsOn = On;
  Self.WaitsIn = In;
  Self.Deadline = Deadline;
  Self.TimedOut = false;
  Blocked.push_back(&Self);
  if (Deadline < (FirstToTimeOut ? FirstToTimeOut->Deadline : Never))
    FirstToTimeOut = &Self;
  suspend();
  offerCore();
  runNext();
  return !Self.TimedOut;
}

void Scheduler::unblock(Thread &T, uint64_t When) {
  std::erase(Blocked, &T);
  T.WaitsIn = nullptr;
  if (FirstToTimeOut == &T) {
    auto First = std::ranges::min_element(Blocked, {}, &Thread::Deadline);
    FirstToTimeOut = First == Blocked.end() || (*First)->Deadline == Never
                         ? nullptr
                         : *First;
  }
  makeReady(T, When);
}

unsigned Scheduler::wake(const void *On, unsigned AtMost) {
  unsigned Woken = 0;
  for (size_t I = 0; I < Blocked.size() && Woken < AtMost;) {
    if (Blocked[I]->WaitsOn != On) {
      ++I;
      continue;
    }
    unblock(*Blocked[I], now());
    ++Woken;
  }
  return Woken;
}

void Scheduler::finish() {
  suspend();
  LastEnd = std::max(LastEnd, now());
  std::erase(Live, Running);
  offerCore();
  if (Running->Core != NoCore) {
    Events.vacate(Running->Core);
    FreeCores |= 1UL << Running->Core;
  }
  runNext();
}

void Scheduler::forgetOtherThreads() {
  for (Thread *T : Live)
    if (T != Running && T->Core != NoCore) {
      Events.vacate(T->Core);
      FreeCores |= 1UL << T->Core;
    }
  Live = {Running};
  Ready = {};
  Blocked.clear();
  WantCore.clear();
  FirstToTimeOut = nullptr;
  findHorizon();
}
