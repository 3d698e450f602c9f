//===- Process.cpp - The start and the end of a run -----------------------===//

#include "Entry.h"

#include "Arena.h"
#include "Output.h"

#include <alloca.h>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <malloc.h>
#include <new>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

using namespace sisd::sim;

Simulator *sisd::sim::TheSimulator;
constinit thread_local bool sisd::sim::IsSimulated;

/// Returns in a child for each seed in turn. The parent ends as the first run
/// that fails does.
static void runEachSeed(Settings &Config) {
  // The runs share their input, which can be rewound if it is a file.
  off_t Input = lseek(STDIN_FILENO, 0, SEEK_CUR);
  for (uint64_t Run = 0; Run != Config.Seeds; ++Run, ++Config.Seed) {
    if (Input >= 0)
      lseek(STDIN_FILENO, Input, SEEK_SET);
    pid_t Child = fork();
    if (Child == 0)
      return;
    int Status = 0;
    if (Child < 0 || waitpid(Child, &Status, 0) < 0)
      refuse("SISD_SIM: cannot start a process for each of the seeds");
    if (Status == 0)
      continue;
    say("the run with seed=" + std::to_string(Config.Seed) + " failed");
    _exit(WIFEXITED(Status) ? WEXITSTATUS(Status) : 128 + WTERMSIG(Status));
  }
  _exit(0);
}

/// Names the stale reads and writes the report, once.
static void explainFailure() {
  static bool IsDone;
  if (!TheSimulator || !IsSimulated || std::exchange(IsDone, true))
    return;
  Simulator &Sim = *TheSimulator;
  say("thread " + std::to_string(Sim.Threads.running().Id) +
      " fails in cycle " + std::to_string(Sim.Threads.now()) +
      " with seed=" + std::to_string(Sim.Config.Seed) +
      (Sim.Stale.count() ? "" : "; no read was stale"));
  Sim.Stale.print();
  writeReport(Sim, "failed");
}

static void explainFatalSignals() {
  struct sigaction Explain = {};
  Explain.sa_handler = [](int Signal) {
    // The fault may be in code that has put off its claim.
    if (rawSyscall(SYS_gettid, 0) == getpid())
      __sisd_sim_claim(/*IsNeedless=*/false);
    explainFailure();
    raise(Signal);
  };
  Explain.sa_flags = SA_RESETHAND;
  for (int Signal : {SIGABRT, SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP})
    if (struct sigaction Old;
        sigaction(Signal, nullptr, &Old) == 0 && Old.sa_handler == SIG_DFL)
      sigaction(Signal, &Explain, nullptr);
}

Simulator &sisd::sim::startSimulator() {
  int Errno = errno;
  const char *Text = getenv("SISD_SIM");
  Settings Config = Settings::parse(Text ? Text : "");
  prepareReport(Config);
  if (!Config.Aslr)
    restartWithFixedAddresses();
  if (Config.Seeds > 1)
    runEachSeed(Config);

  // One arena keeps addresses independent of the host's processors. Junk in new
  // memory shows a read that comes before its first write.
  mallopt(M_ARENA_MAX, 1);
  if (Config.Chaos)
    mallopt(M_PERTURB, 0x5a);
  TheSimulator =
      new (allocateForever(sizeof(Simulator))) Simulator(std::move(Config));
  IsSimulated = true;
  watchForThreadExit();
  explainFatalSignals();
  pthread_atfork(nullptr, nullptr, [] {
    TheSimulator->Threads.forgetOtherThreads();
    TheSimulator->Config.Report.clear();
  });
  errno = Errno;
  return *TheSimulator;
}

__attribute__((constructor)) static void startRun() { simulator(); }

/// It runs after the program's exit handlers and destructors.
__attribute__((destructor)) static void finishRun() {
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, nullptr);
  if (TheSimulator->Config.Report == "-")
    fflush_unlocked(stdout);
  if (writeReport(*TheSimulator, "finished"))
    return;
  fflush(nullptr);
  _exit(ExitUsage);
}

// NOLINTBEGIN(readability-identifier-naming)

SISD_EXPORT [[noreturn]] void __assert_fail(const char *Assertion,
                                            const char *File, unsigned Line,
                                            const char *Function) noexcept {
  explainFailure();
  SISD_REAL(__assert_fail)(Assertion, File, Line, Function);
  __builtin_unreachable();
}

/// The first stack starts below the environment, and perhaps at a random
/// offset. This moves it to a boundary, so that locals lie in the same way in
/// each run.
SISD_EXPORT int __libc_start_main(void *Main, int Count, char **Arguments,
                                  void *Init, void *Fini, void *LoaderFini,
                                  void *StackEnd) {
  auto Frame = reinterpret_cast<uintptr_t>(__builtin_frame_address(0));
  uintptr_t Gap = 4096 + Frame % (64 << 10);
  void *volatile Padding = alloca(Gap);
  Simulator &Sim = simulator();
  Thread &First = Sim.Threads.running();
  First.StackHigh = Sim.Chip.MemoryEnd = Frame - Gap;
  rlimit Limit{};
  getrlimit(RLIMIT_STACK, &Limit);
  First.StackLow = First.StackHigh - std::min<rlim_t>(Limit.rlim_cur, 1U << 27);
  int Result = SISD_REAL(__libc_start_main)(Main, Count, Arguments, Init, Fini,
                                            LoaderFini, StackEnd);
  return Padding ? Result : 0;
}

// NOLINTEND(readability-identifier-naming)
