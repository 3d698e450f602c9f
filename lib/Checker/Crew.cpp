//===- Crew.cpp - Worker threads that share out tasks ---------------------===//

#include "Crew.h"

using namespace sisd;

Crew::~Crew() {
  {
    std::lock_guard Lock(Guard);
    IsDismissed = true;
  }
  Posted.notify_all();
  for (std::thread &Helper : Helpers)
    Helper.join();
}

void Crew::work(unsigned Worker, std::unique_lock<std::mutex> &Lock) {
  while (NumTaken != NumTasks) {
    size_t Task = NumTaken++;
    Lock.unlock();
    Current(Task, Worker);
    Lock.lock();
    if (++NumFinished == NumTasks)
      Finished.notify_one();
  }
}

void Crew::serve(unsigned Worker) {
  for (std::unique_lock Lock(Guard); !IsDismissed;) {
    work(Worker, Lock);
    Posted.wait(Lock, [&] { return IsDismissed || NumTaken != NumTasks; });
  }
}

void Crew::run(size_t Count, Job Do) {
  while (Helpers.size() + 1 < Size)
    Helpers.emplace_back(&Crew::serve, this, Helpers.size() + 1);
  std::unique_lock Lock(Guard);
  Current = Do;
  NumTasks = Count;
  NumTaken = NumFinished = 0;
  Posted.notify_all();
  work(0, Lock);
  Finished.wait(Lock, [&] { return NumFinished == NumTasks; });
}
