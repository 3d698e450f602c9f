//===- LibraryNames.cpp - Library functions that synchronise --------------===//

#include "LibraryNames.h"

#include "llvm/IR/Constants.h"
#include "llvm/IR/InstrTypes.h"

using namespace llvm;
using namespace sisd;

static bool isOneOf(StringRef Name, ArrayRef<StringLiteral> Names) {
  return is_contained(Names, Name);
}

static bool startsWithOneOf(StringRef Name, ArrayRef<StringLiteral> Prefixes) {
  return any_of(Prefixes, [&](StringRef P) { return Name.starts_with(P); });
}

StringRef sisd::standardName(StringRef Symbol) {
  // An assembler's label is written out, with Darwin's underscore.
  if (Symbol.consume_front("\1") && !Symbol.starts_with("__"))
    Symbol.consume_front("_");
  Symbol = Symbol.take_front(Symbol.find_first_of("@$"));
  if (startsWithOneOf(Symbol,
                      {"_Z", "__cxa_", "__kmpc_", "__atomic_", "__sync_"}))
    return Symbol;
  for (StringRef Prefix : {"__libc_", "__real_", "__", "_IO_"})
    if (Symbol.consume_front(Prefix))
      break;
  for (StringRef Suffix : {"_chk", "_nocancel", "_time64", "64"})
    Symbol.consume_back(Suffix);
  return Symbol;
}

bool sisd::synchronisesThreads(StringRef Name) {
  return isOneOf(Name, {"flockfile", "ftrylockfile", "funlockfile"}) ||
         startsWithOneOf(Name, {"pthread_", "sem_", "thrd_", "mtx_", "cnd_",
                                "omp_", "__kmpc_", "__atomic_", "__sync_"});
}

static bool forks(StringRef Name) {
  return isOneOf(Name,
                 {"fork", "_Fork", "vfork", "clone", "forkpty", "daemon"});
}

bool sisd::synchronisesProcesses(StringRef Name) {
  static constexpr StringLiteral Names[] = {
      // Starting a program.
      "posix_spawn", "posix_spawnp", "pidfd_spawn", "pidfd_spawnp", "system",
      "popen", "execl", "execle", "execlp", "execv", "execve", "execveat",
      "execvp", "execvpe", "fexecve",
      // Waiting for its end.
      "wait", "waitid", "waitpid", "wait3", "wait4", "pclose",
      // Semaphores, locks and messages.
      "semop", "semtimedop", "semctl", "flock", "lockf", "msgsnd", "msgrcv",
      "mq_send", "mq_timedsend", "mq_receive", "mq_timedreceive",
      // Signals.
      "kill", "killpg", "sigqueue", "sigwait", "sigwaitinfo", "sigtimedwait",
      "sigsuspend", "pause"};
  return forks(Name) || isOneOf(Name, Names);
}

bool sisd::endsProcessAtOnce(StringRef Name) {
  return isOneOf(Name, {"_exit", "_Exit", "quick_exit"});
}

static bool mayMapShared(const User *Mmap) {
  constexpr unsigned FlagsArgument = 3;
  constexpr uint64_t MapShared = 1;
  const auto *Call = dyn_cast<CallBase>(Mmap);
  const auto *Flags =
      Call && Call->arg_size() > FlagsArgument
          ? dyn_cast<ConstantInt>(Call->getArgOperand(FlagsArgument))
          : nullptr;
  return !Flags || (Flags->getLimitedValue() & MapShared) != 0;
}

bool sisd::sharesMemoryWithProcesses(const Module &M) {
  return any_of(M, [](const llvm::Function &F) {
    if (!F.isDeclaration() || F.use_empty())
      return false;
    StringRef Name = standardName(F.getName());
    return forks(Name) || Name == "shmat" ||
           (Name == "mmap" && any_of(F.users(), mayMapShared));
  });
}
