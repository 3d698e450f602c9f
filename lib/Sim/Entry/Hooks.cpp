//===- Hooks.cpp - What instrumented code calls ---------------------------===//

#include "Entry.h"

#include "Output.h"

#include <cstring>

using namespace sisd::sim;

/// How long a thread runs in its L1 before it looks at the other clocks.
static constexpr int64_t CyclesBetweenTicks = 20'000;

// NOLINTBEGIN(readability-identifier-naming)

int64_t sisd::sim::__sisd_sim_budget;
uint8_t sisd::sim::__sisd_sim_unseen;
uint8_t sisd::sim::__sisd_sim_caller_claims;

void sisd::sim::__sisd_sim_register(uint32_t Version, uint32_t AssumesSi,
                                    const Position *Positions, size_t Count) {
  if (Version != HooksVersion)
    refuse("the program was compiled for version " + std::to_string(Version) +
           " of the simulator, and this is version " +
           std::to_string(HooksVersion));
  if (followsTheCLibrary())
    refuse("the C library comes before the simulator in the search order, so "
           "threads would not be simulated; link the executable itself with "
           "-lSisdSim, before any -lc, or put libSisdSim.so in LD_PRELOAD");
  Simulator &Sim = simulator();
  if (AssumesSi && !Sim.Config.Si && Sim.Config.ModelIsGiven)
    refuse("SISD_SIM: the program was compiled with --model=si, so it lacks "
           "the ssfences that model=sisd needs");
  if (AssumesSi && !Sim.Config.Si) {
    Sim.Chip.vacate(Sim.Threads.running().Core);
    Sim.Config.Si = true;
  }
  Sim.Positions.insert(Sim.Positions.end(), Positions, Positions + Count);
}

/// The line that has all of an access, if the first guess finds it. Beyond the
/// end of a short line no byte is valid.
static Line *lineWith(void *Address, size_t Size, uintptr_t &Offset) {
  Line &L = Hot.guess(reinterpret_cast<uintptr_t>(Address));
  Offset = reinterpret_cast<uintptr_t>(Address) -
           reinterpret_cast<uintptr_t>(L.Host);
  return Size <= 64 && Offset <= 64 - Size ? &L : nullptr;
}

static bool hasAll(ByteSet Bytes, unsigned Offset, size_t Size) {
  return !(~Bytes >> Offset & bytesAt(0, Size));
}

__attribute__((noinline)) static void *readSlowly(void *Address, size_t Size,
                                                  const Site *At) {
  Machine &Chip = simulator().Chip;
  return Chip.bringIn(reinterpret_cast<uintptr_t>(Address), Size, false)
             ? Address
             : Chip.read(Address, Size, *At);
}

/// For each of the next three, a \p Known size of 0 means any.
template <size_t Known>
static void *readPlainly(void *Address, size_t Size, const Site *At) {
  Size = Known ? Known : Size;
  uintptr_t Offset;
  Line *L = lineWith(Address, Size, Offset);
  if (!L || L->IsFilling || !hasAll(L->Valid & ~L->Own, Offset, Size))
      [[unlikely]]
    return readSlowly(Address, Size, At);
  L->LastUse = ++Hot.Accesses;
  return Address;
}

/// \p L is null, or has the access but not all of it dirty.
template <size_t Known>
__attribute__((noinline)) static void writeSlowly(void *Address, size_t Size,
                                                  const Site *At, Line *L) {
  Size = Known ? Known : Size;
  Simulator &Sim = simulator();
  Sim.Chip.settle();
  auto Start = reinterpret_cast<uintptr_t>(Address);
  unsigned Offset = Start & (Hot.LineSize - 1);
  // More bytes of a dirty line take no message, unless another L1 has it.
  if (L && L->Dirty && L->Of->Holders == 1UL << L->Core &&
      static_cast<uint8_t *>(Address) + Size <= L->Host + Hot.LineSize)
    L->LastUse = ++Hot.Accesses;
  else
    L = Sim.Config.Si ? nullptr : Sim.Chip.bringIn(Start, Size, true);
  if (!L)
    return Sim.Chip.write(Address, Size, *At);
  ++Hot.Writes;
  Sim.Chip.Values.write(*L, Offset, Size, {*At, Sim.Threads.running().Id});
}

template <size_t Known>
static void writePlainly(void *Address, size_t Size, const Site *At) {
  Size = Known ? Known : Size;
  uintptr_t Offset;
  Line *L = lineWith(Address, Size, Offset);
  if (!L || !hasAll(L->Dirty & ~L->Own, Offset, Size)) [[unlikely]]
    return writeSlowly<Known>(Address, Size, At, L);
  ++Hot.Writes;
  L->LastUse = ++Hot.Accesses;
}

void *sisd::sim::__sisd_sim_read(void *Address, size_t Size, const Site *At) {
  return readPlainly<0>(Address, Size, At);
}
void sisd::sim::__sisd_sim_write(void *Address, size_t Size, const Site *At) {
  writePlainly<0>(Address, Size, At);
}

#define SISD_SIZED_HOOKS(Size)                                                 \
  SISD_EXPORT void *__sisd_sim_read##Size(void *Address, const Site *At) {     \
    return readPlainly<Size>(Address, Size, At);                               \
  }                                                                            \
  SISD_EXPORT void __sisd_sim_write##Size(void *Address, const Site *At) {     \
    writePlainly<Size>(Address, Size, At);                                     \
  }
SISD_SIZED_HOOKS(1)
SISD_SIZED_HOOKS(2)
SISD_SIZED_HOOKS(4)
SISD_SIZED_HOOKS(8)
SISD_SIZED_HOOKS(16)
#undef SISD_SIZED_HOOKS

void *sisd::sim::__sisd_sim_access(void *Address, size_t Size, const Site *At) {
  Machine &Chip = simulator().Chip;
  if (At->Does == Action::Read || At->Does == Action::SyncRd)
    return Chip.read(Address, Size, *At);
  if (At->Does == Action::Write)
    Chip.write(Address, Size, *At);
  else if (At->Does == Action::Modify)
    Chip.modify(Address, Size, *At);
  else
    Chip.actOnLlc(At->Does, Address, Size, *At);
  return Address;
}

void sisd::sim::__sisd_sim_fence(const Site *At) {
  simulator().Chip.fence(At->Does, *At);
}

void *sisd::sim::__sisd_sim_light_access(void *Address, size_t Size,
                                         const Site *At) {
  Context &Self = simulator().Threads.running().Saved;
  Self.WillClaim = true;
  Address = __sisd_sim_access(Address, Size, At);
  Self.WillClaim = false;
  return Address;
}

void sisd::sim::__sisd_sim_light_fence(const Site *At) {
  Context &Self = simulator().Threads.running().Saved;
  Self.WillClaim = true;
  TheSimulator->Chip.fence(At->Does, *At);
  Self.WillClaim = false;
}

void sisd::sim::__sisd_sim_claim(uint32_t IsNeedless) {
  if (!IsNeedless)
    simulator().Threads.running().Saved.claimThreadPointer();
}

/// Writes at most a line, and no word of it in two steps.
static void storeChunk(uint8_t *To, const uint8_t *Value, size_t Size,
                       const Site *At) {
  Scheduler::spend((Size + 7) / 8);
  if (At->Mark == Marking::Plain)
    __sisd_sim_write(To, Size, At);
  else
    simulator().Chip.write(To, Size, *At);
  std::memcpy(To, Value, Size);
}

static size_t restOfLine(const uint8_t *Address, size_t AtMost) {
  return std::min(AtMost, Hot.LineSize - (reinterpret_cast<uintptr_t>(Address) &
                                          (Hot.LineSize - 1)));
}

void sisd::sim::__sisd_sim_copy(void *To, const void *From, size_t Size,
                                const Site *At) {
  auto *Target = static_cast<uint8_t *>(To);
  auto *Source = static_cast<uint8_t *>(const_cast<void *>(From));
  bool Downwards = Target > Source && Target < Source + Size;
  for (size_t Left = Size; Left != 0;) {
    size_t Length = restOfLine(Target + Size - Left, Left);
    if (Downwards)
      Length = std::min(Left, Hot.LineSize + 1 -
                                  restOfLine(Target + Left - 1, SIZE_MAX));
    size_t Offset = Downwards ? Left - Length : Size - Left;
    LineData Value;
    Scheduler::spend((Length + 7) / 8);
    std::memcpy(Value.data(),
                At->Mark == Marking::Plain
                    ? __sisd_sim_read(Source + Offset, Length, At)
                    : simulator().Chip.read(Source + Offset, Length, *At),
                Length);
    storeChunk(Target + Offset, Value.data(), Length, At);
    Left -= Length;
  }
}

void sisd::sim::__sisd_sim_fill(void *To, int Byte, size_t Size,
                                const Site *At) {
  LineData Value;
  Value.fill(Byte);
  for (auto *Target = static_cast<uint8_t *>(To); Size != 0;) {
    size_t Length = restOfLine(Target, Size);
    storeChunk(Target, Value.data(), Length, At);
    Target += Length;
    Size -= Length;
  }
}

void sisd::sim::__sisd_sim_at(const Site *Call) {
  simulator().Threads.running().Call = Call;
}

void sisd::sim::__sisd_sim_lend(void *Address, size_t Size, uint32_t Earlier) {
  Machine &Chip = simulator().Chip;
  if (Earlier == 0)
    Chip.settle();
  Chip.lend(Address, Size);
}

void sisd::sim::__sisd_sim_release(void *Local, size_t Size) {
  simulator().Chip.forget(Local, Size, /*SharedOnly=*/true);
}

int64_t sisd::sim::__sisd_sim_choose(int64_t Low, int64_t High) {
  Simulator &Sim = simulator();
  // As after `sisd_assume(0)`.
  if (Low > High)
    _Exit(0);
  if (!Sim.Config.Chaos)
    return Low;
  Sim.Watch.noteProgress();
  uint64_t Count = static_cast<uint64_t>(High) - Low + 1;
  return Low + Sim.Dice.below(Count != 0 ? Count : UINT64_MAX);
}

extern "C" __attribute__((used)) void
sisdTickWithFrames(const Site *Loop, const uint8_t *Frames) {
  Simulator &Sim = simulator();
  Sim.Watch.atLoop(*Loop, Frames);
  Sim.Threads.tick(Sim.Watch.isWatching() ? 0 : CyclesBetweenTicks);
}

/// Puts all that the caller has in registers on the stack, for the watchdog.
__attribute__((naked)) void sisd::sim::__sisd_sim_tick(const Site *) {
  asm("push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15;"
      "push %rdi; .cfi_adjust_cfa_offset 56; mov %rsp, %rsi;"
      "call sisdTickWithFrames;"
      "add $56, %rsp; .cfi_adjust_cfa_offset -56; ret");
}

// NOLINTEND(readability-identifier-naming)
