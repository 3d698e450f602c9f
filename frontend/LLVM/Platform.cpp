//===- Platform.cpp - What differs from target to target ------------------===//

#include "LLVM/Platform.h"

#include "sisd/IR/Unspecified.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/IR/InstrTypes.h"
#include "llvm/TargetParser/Triple.h"

using namespace sisd;
using llvm::Triple;

static Platform linuxOn(Triple::ArchType Processor) {
  switch (Processor) {
  case Triple::x86_64:
    return {
        VariadicList{24, 8, {{0, 16, 48, 6, 8, 48}, {4, 16, 176, 8, 16, 176}}},
        {{.SysFutex = 202, .SysSchedYield = 24, .SmallestStack = 16384}}};
  case Triple::aarch64:
    // Both counters count up to zero.
    return {VariadicList{32,
                         0,
                         {{24, 8, 0, 8, 8, 64}, {28, 16, 0, 8, 16, 192}},
                         /*IsArm=*/true},
            {{.SysFutex = 98,
              .SysSchedYield = 124,
              .SmallestStack = 131072,
              .HasLargerTypes = true}}};
  case Triple::riscv64:
    return {VariadicList{},
            {{.SysFutex = 98, .SysSchedYield = 124, .SmallestStack = 16384}}};
  default:
    return {};
  }
}

static Platform targetOf(const llvm::Module &M) {
  Triple Written(M.getTargetTriple());
  if (Written.str().empty())
    return linuxOn(Triple::x86_64);
  Triple Target(Written.normalize());
  if (Target.isOSWindows() || (Target.isAArch64() && Target.isOSDarwin()))
    return {VariadicList{}};
  Platform Found = linuxOn(Target.getArch());
  if (!Target.isOSLinux() ||
      (Target.getEnvironment() != Triple::GNU && Target.hasEnvironment()))
    Found.Glibc.reset();
  return Found;
}

static bool ignoresResult(const llvm::Use &Mention) {
  const auto *Call = dyn_cast<llvm::CallBase>(Mention.getUser());
  return Call && Call->isCallee(&Mention) && Call->use_empty();
}

Platform sisd::platformOf(const llvm::Module &M) {
  auto DefinesAny = [&](llvm::ArrayRef<llvm::StringRef> Names) {
    return llvm::any_of(Names, [&](llvm::StringRef Name) {
      const llvm::GlobalValue *Symbol = M.getNamedValue(Name);
      return Symbol && !Symbol->hasLocalLinkage() &&
             !Symbol->isDeclarationForLinker();
    });
  };
  Platform Found = targetOf(M);
  Found.OwnMalloc = DefinesAny({"malloc", "calloc", "realloc", "free",
                                "aligned_alloc", "memalign", "posix_memalign"});
  Found.OwnNew = DefinesAny({"_Znwm", "_ZdlPv", "_ZdlPvm"});
  const llvm::Function *Naming = M.getFunction("pthread_setname_np");
  Found.ChecksNaming = Naming && !llvm::all_of(Naming->uses(), ignoresResult);
  return Found;
}

std::optional<uint64_t> Platform::constant(llvm::StringRef Name) const {
  using Lookup = llvm::StringSwitch<std::optional<uint64_t>>;
  VariadicList List = variadicList();
  bool HasBanks = !List.Banks.empty();
  List.Banks.resize(2);
  const VariadicList::Bank &Integers = List.Banks[VariadicList::Integers];
  const VariadicList::Bank &Reals = List.Banks[VariadicList::Reals];
  std::optional<uint64_t> Anywhere =
      Lookup(Name)
          .Case("some positive", SomePositive)
          .Case("some count", SomeCount)
          .Case("some int", SomeInt)
          .Case("va_list has banks", HasBanks)
          .Case("va_list has long doubles in a bank", List.IsArm)
          .Case("va_list's next", List.NextAt)
          .Case("va_list's integer counter", Integers.CounterAt)
          .Case("va_list's integer base", Integers.BaseAt)
          .Case("va_list's integer limit", Integers.Limit)
          .Case("va_list's real counter", Reals.CounterAt)
          .Case("va_list's real base", Reals.BaseAt)
          .Case("va_list's real limit", Reals.Limit)
          .Case("own malloc", OwnMalloc)
          .Case("own new", OwnNew)
          .Case("checks naming", ChecksNaming)
          .Default(std::nullopt);
  if (Anywhere || !Glibc || !Variadic)
    return Anywhere;
  return Lookup(Name)
      .Case("SYS_futex", Glibc->SysFutex)
      .Case("SYS_sched_yield", Glibc->SysSchedYield)
      .Case("PTHREAD_STACK_MIN", Glibc->SmallestStack)
      .Case("pthread_mutex_t", Glibc->HasLargerTypes ? 48 : 40)
      .Case("pthread_attr_t", Glibc->HasLargerTypes ? 64 : 56)
      .Case("pthread_barrierattr_t", Glibc->HasLargerTypes ? 8 : 4)
      .Case("pthread_condattr_t", Glibc->HasLargerTypes ? 8 : 4)
      .Case("pthread_mutexattr_t", Glibc->HasLargerTypes ? 8 : 4)
      .Case("pthread_rwlockattr_t", 8)
      .Case("pthread_rwlock_t", 56)
      .Case("pthread_cond_t", 48)
      .Case("pthread_barrier_t", 32)
      .Case("sem_t", 32)
      .Case("va_list's size", Variadic->Size)
      .Default(std::nullopt);
}
