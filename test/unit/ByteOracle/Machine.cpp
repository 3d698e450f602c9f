//===- Machine.cpp - Threads on the byte oracle's memory ------------------===//

#include "Machine.h"

#include "llvm/ADT/STLExtras.h"

using namespace bytes;

static uint8_t byteOf(uint64_t Value, unsigned Index) {
  return Value >> 8 * Index;
}

uint64_t bytes::valueOf(const Contents &Bytes) {
  uint64_t Value = 0;
  for (Byte B : llvm::reverse(Bytes))
    Value = Value << 8 | B.Value;
  return Value;
}

bool bytes::hasUninitialised(uint64_t Value) {
  return llvm::any_of(llvm::seq(8U), [&](unsigned I) {
    return byteOf(Value, I) == Uninitialised;
  });
}

bool Configuration::hasEnded() const {
  return llvm::all_of(Threads, [](const Control &Thread) {
    return Thread.hasEnded() || Thread.Is == Control::Unborn;
  });
}

bool Configuration::failsAssertion() const {
  return llvm::any_of(Threads, [](const Control &Thread) {
    return Thread.Is == Control::FailedAssertion;
  });
}

Result Configuration::result() const {
  Result Final{};
  for (auto [T, Thread] : llvm::enumerate(Threads))
    if (Thread.hasEnded())
      std::copy_n(Thread.Registers.begin(), NumDataRegisters,
                  &Final[T * NumDataRegisters]);
  return Final;
}

/// An object has an address of its own for ever. It is aligned to 16, has 48
/// bits, and differs from null and from any other in each of its six bytes.
static uint64_t pointerTo(unsigned Object) { return 0x1010'1010'1010 * Object; }

static std::optional<unsigned> objectAt(uint64_t Pointer, Effect &Did) {
  for (unsigned Object = NumVariables; Object < NumObjects; ++Object)
    if (Pointer == pointerTo(Object))
      return Object;
  Did.Ends = Pointer == 0 || hasUninitialised(Pointer) ? Effect::Misuse
                                                       : Effect::Beyond;
  return std::nullopt;
}

/// Sets `Did.Accessed`, unless the access is a misuse.
static bool locate(const Configuration &C, const Control &Self, const Place &At,
                   Piece Part, Effect &Did) {
  unsigned Address = At.Offset + Part.Offset;
  if (At.Pointer) {
    std::optional<unsigned> Object = objectAt(Self.Registers[*At.Pointer], Did);
    if (!Object)
      return false;
    if (C.IsFreed[*Object] || Address + Part.Size > ObjectSize) {
      Did.Ends = Effect::Misuse;
      return false;
    }
    Address += *Object * ObjectSize;
  }
  Did.Accessed = Block::around(Address, Part.Size);
  return true;
}

/// The manual leaves open whether a comparison decides by uninitialised bytes
/// when the other bytes differ.
static bool isEqual(uint64_t Value, uint64_t Expected, Effect &Did) {
  if (hasUninitialised(Value)) {
    Did.Ends = Effect::Misuse;
    for (unsigned I = 0; I < 8; ++I)
      if (byteOf(Value, I) != Uninitialised &&
          byteOf(Value, I) != byteOf(Expected, I))
        Did.Ends = Effect::Beyond;
  }
  return Value == Expected;
}

Machine::Machine(const Code &P, Rules Under) : P(P), Under(Under) {
  for (auto [T, Body] : llvm::enumerate(P.Threads)) {
    for (const Instruction &I : Body)
      Pieces[T].push_back(I.movesPieces() ? I.pieces()
                                          : decltype(I.pieces()){{0, I.Size}});
    collectBlocks(T);
  }
}

/// A pointer may lead to any object that the program allocates.
static void addBlocks(Machine::Blocks &To, const Code &P, const Place &At,
                      llvm::ArrayRef<Piece> Parts) {
  auto Add = [&](unsigned Start, unsigned End) {
    for (Piece Part : Parts) {
      unsigned Address = Start + At.Offset + Part.Offset;
      Block B = Block::around(Address, Part.Size);
      if (Address >= End || llvm::is_contained(To.All, B))
        continue;
      auto IsSmaller = [&](Block Other) { return Other.Size < B.Size; };
      To.All.insert(llvm::find_if(To.All, IsSmaller), B);
      To.Addresses |= B.mask();
    }
  };
  if (!At.Pointer)
    return Add(0, MemorySize);
  for (const std::vector<Instruction> &Body : P.Threads)
    for (const Instruction &I : Body)
      if (I.Does == Op::Malloc)
        Add(I.Target * ObjectSize, (I.Target + 1) * ObjectSize);
}

void Machine::collectBlocks(unsigned Thread) {
  const std::vector<Instruction> &Body = P.Threads[Thread];
  std::vector<Blocks> &Later = LaterReads[Thread];
  Later.resize(Body.size() + 1);
  for (unsigned At = Body.size(); At-- > 0;) {
    const Instruction &I = Body[At];
    Later[At] = Later[At + 1];
    if (I.accessesMemory())
      addBlocks(Accessed[Thread], P, I.At, Pieces[Thread][At]);
    if (I.Does == Op::Copy)
      addBlocks(Accessed[Thread], P, I.From, Pieces[Thread][At]);
    if ((I.Does == Op::Copy || (I.Does == Op::Read && !I.IsSync)) &&
        (Under == Rules::SiSd || Under == Rules::Si))
      addBlocks(Later[At], P, I.Does == Op::Copy ? I.From : I.At,
                Pieces[Thread][At]);
  }
  // All of a loop may come later than any of it.
  for (auto [At, I] : llvm::enumerate(Body))
    if (I.branches())
      for (unsigned Inside = I.Target + 1; Inside <= At; ++Inside)
        Later[Inside] = Later[I.Target];
}

Configuration Machine::start(Effect &Did) const {
  Configuration C{.Store = Memory(P, Under)};
  for (unsigned T = 0; T < P.Threads.size(); ++T) {
    if (!P.parentOf(T)) {
      C.Threads[T].Is = Control::Running;
      runLocal(C.Threads[T], T, Did);
    }
  }
  return C;
}

void Machine::runLocal(Control &Self, unsigned Thread, Effect &Did) const {
  const std::vector<Instruction> &Body = P.Threads[Thread];
  for (unsigned Count = 0; Did.Ends == Effect::Fine && Self.At < Body.size() &&
                           Body[Self.At].isLocal();
       ++Count) {
    const Instruction &I = Body[Self.At++];
    uint64_t &R = Self.Registers[I.Register];
    if (Count > Body.size()) {
      Did.Ends = Effect::Beyond;
    } else if (I.branches()) {
      if (isEqual(R, I.Expected, Did) == (I.Does == Op::IfEqual))
        Self.At = I.Target;
    } else if (I.Does == Op::Assert) {
      if (isEqual(R, I.Expected, Did)) {
        Self.Is = Control::FailedAssertion;
        return;
      }
    } else if (I.Does == Op::Malloc) {
      R = pointerTo(I.Target);
    } else if (I.Does != Op::Fence) {
      if (hasUninitialised(R))
        Did.Ends = Effect::Beyond;
      R = I.Does == Op::ShiftLeft    ? R << I.Value
          : I.Does == Op::ShiftRight ? R >> I.Value
          : I.Does == Op::And        ? R & I.Value
                                     : R ^ I.Value;
    }
  }
}

unsigned Machine::choices(const Configuration &C, unsigned Thread) const {
  const Control &Self = C.Threads[Thread];
  if (Self.Is != Control::Running)
    return 0;
  if (Self.At == P.Threads[Thread].size())
    return 1;
  const Instruction &I = P.Threads[Thread][Self.At];
  if (!I.movesPieces())
    return 1;

  auto Reach = [&](const Place &At, Piece Part) {
    uint64_t Base = At.Pointer ? Self.Registers[*At.Pointer] : 0;
    uint64_t First = Base + At.Offset + Part.Offset;
    return std::pair(First, First + Part.Size);
  };
  llvm::ArrayRef<Piece> Parts = Pieces[Thread][Self.At];
  unsigned Open = 0;
  for (auto [N, Part] : llvm::enumerate(Parts)) {
    bool MayWrite = I.Does != Op::Read;
    // A write waits for its own read, and for those of what it overwrites.
    for (auto [M, Other] : llvm::enumerate(Parts)) {
      if (I.Does != Op::Copy || (Self.Done >> 2 * M & 1) != 0)
        continue;
      auto [To, ToEnd] = Reach(I.At, Part);
      auto [From, FromEnd] = Reach(I.From, Other);
      MayWrite &= M != N && (ToEnd <= From || FromEnd <= To);
    }
    bool MayRead = I.Does == Op::Read || I.Does == Op::Copy;
    Open |= ((MayRead ? 1 : 0) | (MayWrite ? 2 : 0)) << 2 * N;
  }
  return Open & ~Self.Done;
}

/// Returns whether the instruction is complete.
bool Machine::movePiece(Configuration &C, unsigned Thread, unsigned Choice,
                        uint8_t Name, Effect &Did) const {
  Control &Self = C.Threads[Thread];
  const Instruction &I = *Did.Ran;
  Piece Part = Pieces[Thread][Self.At][Choice / 2];
  Did.Writes = Choice % 2 != 0;
  Did.Reads = !Did.Writes;
  if (!locate(C, Self, Did.Reads && I.Does == Op::Copy ? I.From : I.At, Part,
              Did))
    return false;

  if (Did.Reads) {
    Did.Seen =
        C.Store.read(Thread, Did.Accessed, I.Does == Op::Read && I.IsSync);
    for (unsigned K = 0; K < Part.Size; ++K)
      Self.Held[Part.Offset + K] = Did.Seen[K].Value;
  } else {
    uint64_t Value = I.Source ? Self.Registers[*I.Source] : I.Value;
    Contents New{};
    for (unsigned K = 0; K < Part.Size; ++K)
      New[K] = {I.Does == Op::Copy
                    ? std::exchange(Self.Held[Part.Offset + K], 0)
                    : byteOf(Value, I.Does == Op::Fill ? 0 : Part.Offset + K),
                Name};
    if (!C.Store.write(Thread, Did.Accessed, New, I.IsSync))
      Did.Ends = Effect::Beyond;
  }

  Self.Done |= 1U << Choice;
  if (choices(C, Thread) != 0)
    return false;
  if (I.Does == Op::Read) {
    uint64_t &R = Self.Registers[I.Register] = 0;
    for (unsigned K = 0; K < I.Size; ++K)
      R |= uint64_t{std::exchange(Self.Held[K], 0)} << 8 * K;
  }
  Self.Done = 0;
  return true;
}

/// Returns false if the thread must wait.
static bool update(Configuration &C, unsigned Thread, uint8_t Name,
                   Effect &Did) {
  Control &Self = C.Threads[Thread];
  const Instruction &I = *Did.Ran;
  if (!locate(C, Self, I.At, {0, I.Size}, Did))
    return false;
  Byte *Shared = C.Store.bypass(Thread, Did.Accessed);
  std::copy_n(Shared, I.Size, Did.Seen.begin());
  uint64_t Old = valueOf(Did.Seen);
  if (hasUninitialised(Old) && (I.Does == Op::Cas || I.Does == Op::Add)) {
    Did.Ends = Effect::Beyond;
    return false;
  }

  Did.Writes = I.Does == Op::Exchange || I.Does == Op::Add ||
               isEqual(Old, I.Expected, Did);
  Did.Reads = Did.Writes || I.Does != Op::Cas;
  uint64_t New = I.Does == Op::Add ? Old + I.Value : I.Value;
  for (unsigned K = 0; Did.Writes && K < I.Size; ++K)
    Shared[K] = {byteOf(New, K), Name};
  if (I.Does != Op::Cas)
    Self.Registers[I.Register] = Old;
  return Did.Reads;
}

/// Returns false if the thread must wait.
bool Machine::execute(Configuration &C, unsigned Thread, uint8_t Name,
                      Effect &Did) const {
  Control &Self = C.Threads[Thread];
  const Instruction &I = *Did.Ran;
  if (I.accessesMemory())
    return update(C, Thread, Name, Did);

  if (I.Does == Op::Free) {
    uint64_t Pointer = Self.Registers[I.Register];
    if (Pointer == 0) {
      Did.Ends = Effect::Beyond;
    } else if (std::optional<unsigned> Object = objectAt(Pointer, Did)) {
      if (std::exchange(C.IsFreed[*Object], true))
        Did.Ends = Effect::Misuse;
      for (unsigned Other = 0; Other < P.Threads.size(); ++Other)
        for (Block B : C.Store.pending(Other))
          if (Other != Thread && B.At / ObjectSize == *Object)
            Did.Ends = Effect::Misuse;
      C.Store.release(*Object);
    }
    return true;
  }

  if (I.Does == Op::Join) {
    if (P.parentOf(I.Target) != Thread)
      Did.Ends = Effect::Beyond;
    if (C.Threads[I.Target].Is != Control::Ended)
      return false;
    C.Threads[I.Target].Is = Control::Joined;
  }
  if (I.Drains || I.Does == Op::Spawn)
    C.Store.ssfence(Thread);
  if (I.Drops || I.Does == Op::Join)
    C.Store.llfence(Thread);
  if (I.Does == Op::Spawn) {
    Control &Child = C.Threads[I.Target];
    Child.Is = Control::Running;
    for (unsigned R = NumDataRegisters; R < NumRegisters; ++R)
      Child.Registers[R] = Self.Registers[R];
    runLocal(Child, I.Target, Did);
  }
  return true;
}

Effect Machine::step(Configuration &C, unsigned Thread, unsigned Choice,
                     uint8_t Name) const {
  Control &Self = C.Threads[Thread];
  Effect Did;
  if (Self.At == P.Threads[Thread].size()) {
    C.Store.ssfence(Thread);
    Self.Is = Control::Ended;
    // The text needs each child's result.
    for (unsigned T = 0; T < P.Threads.size(); ++T)
      if (C.Threads[T].Is != Control::Joined && P.parentOf(T) == Thread)
        Did.Ends = Effect::Beyond;
    return Did;
  }

  Did.Ran = &P.Threads[Thread][Self.At];
  if (Did.Ran->movesPieces()) {
    if (!movePiece(C, Thread, Choice, Name, Did))
      return Did;
  } else if (!execute(C, Thread, Name, Did)) {
    Did.Ran = nullptr;
    return Did;
  }
  ++Self.At;
  runLocal(Self, Thread, Did);
  return Did;
}
