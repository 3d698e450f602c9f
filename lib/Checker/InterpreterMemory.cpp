//===- InterpreterMemory.cpp - Accesses and allocation --------------------===//

#include "Interpreter.h"
#include "Naming.h"

#include "sisd/IR/Operators.h"

using namespace sisd;
using Kind = Action::Kind;
using Storage = Object::Storage;

/// A copy goes through `LocalState::Buffer` in blocks of this many bytes.
static constexpr unsigned BlockSize = 64;

static bool isOneWord(uint32_t Offset, unsigned Size) {
  return llvm::isPowerOf2_32(Size) && Offset % Size == 0;
}

static Value truncate(Value V, unsigned Size) {
  auto Mask = llvm::maskTrailingOnes<uint64_t>(8 * Size);
  return {V.Bits & Mask, V.Undefined & Mask};
}

static void split(Value V, unsigned Size, llvm::SmallVectorImpl<Value> &Bytes) {
  for (unsigned I = 0; I != Size; ++I)
    Bytes.push_back(truncate({V.Bits >> (8 * I), V.Undefined >> (8 * I)}, 1));
}

static Value assemble(llvm::ArrayRef<Value> Bytes) {
  Value V;
  for (auto [I, Byte] : llvm::enumerate(Bytes)) {
    V.Bits |= Byte.Bits << (8 * I);
    V.Undefined |= Byte.Undefined << (8 * I);
  }
  return V;
}

std::optional<Interpreter::Place>
Interpreter::locate(Value Address, uint64_t Size, bool Writes) {
  auto Refuse = [&](Kind How, const llvm::Twine &Why) {
    halt(How, Why);
    return std::nullopt;
  };
  if (!isDefined(Address, "as an address"))
    return std::nullopt;
  auto [O, Offset] = Space.decode(Address.Bits);
  if (!O && Address.Bits <= MaxObjectSize)
    return Refuse(Kind::Fail, "access through a null pointer");
  if (!O || Space[O].Kind == Storage::Function)
    return Refuse(Kind::Fail, "access through a pointer to no object");

  const Object &Target = Space[O];
  auto Name = [&] { return objectName(P, Space, O); };
  GlobalId G = Space.originOf(O).Variable;
  if (G && !P.Globals[G].Unsupported.empty())
    return Refuse(Kind::Unsupported, P.Globals[G].Unsupported);
  if (Offset < 0 || Offset > Target.Size ||
      Size > Target.Size - uint64_t(Offset))
    return Refuse(Kind::Fail, "out-of-bounds access to " + Name());

  Place Found{O, static_cast<uint32_t>(Offset), Space.isShared(O)};
  if (G && P.Globals[G].Constant) {
    if (Writes)
      return Refuse(Kind::Fail, "write to the constant " + Name());
    Found.Shared = false;
  } else if (!Found.Shared && Target.Owner != Self.Thread) {
    Space.share(O);
    return std::nullopt;
  } else if (!Found.Shared && !G && !Self.Memory.isAlive(O)) {
    return Refuse(Kind::Fail, "access to " + Name() + " after its end");
  }
  return Found;
}

bool Interpreter::read(const Statement &S) {
  Operands Address;
  if (!evaluate(S.Operands, Address))
    return false;
  std::optional<Place> From = locate(Address[0], S.Size, /*Writes=*/false);
  if (!From)
    return false;

  std::optional<Value> V;
  if (!From->Shared) {
    V = Self.Memory.read(From->In, From->Offset, S.Size);
  } else if (isOneWord(From->Offset, S.Size)) {
    V = await({.Does = Kind::Read,
               .Sync = S.Sync,
               .Bytes = Space.word(From->In, From->Offset, S.Size),
               .At = S.At});
  } else if (gather(S, *From, S.Size)) {
    V = assemble(Self.Buffer);
    Self.Buffer.clear();
  }
  if (V)
    Self[S.Results[0]] = *V;
  return V.has_value();
}

bool Interpreter::write(const Statement &S) {
  Operands Values;
  if (!evaluate(S.Operands, Values))
    return false;
  std::optional<Place> To = locate(Values[0], S.Size, /*Writes=*/true);
  if (!To)
    return false;

  Value V = truncate(Values[1], S.Size);
  if (!To->Shared) {
    lockPrivately(S);
    Self.Memory.write(To->In, To->Offset, S.Size, V);
    return true;
  }
  if (isOneWord(To->Offset, S.Size))
    return store(S, Space.word(To->In, To->Offset, S.Size), V);
  Self.Memory.publish(V);
  Self.Buffer.clear();
  split(V, S.Size, Self.Buffer);
  return scatter(S, *To);
}

bool Interpreter::store(const Statement &S, Access Bytes, Value V) {
  Self.Memory.publish(V);
  return await({.Does = Kind::Write,
                .Sync = S.Sync,
                .Bytes = Bytes,
                .Data = Names.Values.intern(V),
                .At = S.At})
      .has_value();
}

/// No other thread can see the access, but they can see what it drains.
void Interpreter::lockPrivately(const Statement &S) {
  bool IsLocked = S.Sync || S.Op == Opcode::Update || S.Op == Opcode::Cas;
  if (Names.LockingDrains && (IsLocked || S.At))
    pass(IsLocked ? SiteId() : S.At, FenceKind::Ss);
}

bool Interpreter::update(const Statement &S) {
  Operands Values;
  if (!evaluate(S.Operands[0], Values))
    return false;
  std::optional<Place> At = locate(Values[0], S.Size, /*Writes=*/true);
  if (!At)
    return false;
  if (!isOneWord(At->Offset, S.Size))
    return halt(Kind::Unsupported, "a misaligned read-modify-write");
  std::optional<Value> Old =
      At->Shared ? await({.Does = Kind::Update,
                          .Bytes = Space.word(At->In, At->Offset, S.Size)})
                 : Self.Memory.read(At->In, At->Offset, S.Size);
  if (!Old)
    return false;

  if (!At->Shared)
    lockPrivately(S);
  if (S.Op == Opcode::Update)
    Self[S.Results[0]] = *Old;
  if (!evaluate(S.Operands[1], Values))
    return false;
  Value Condition = Values[1];
  if (S.Op == Opcode::Cas) {
    Value Expected = truncate(Values[1], S.Size);
    Condition = Value::masked(Expected.Bits == Old->Bits ? 1 : 0,
                              Expected.Undefined | Old->Undefined);
  }
  std::optional<bool> Stores = truthOf(Condition);
  if (!Stores)
    return isDefined(Condition, "in a compare-exchange");
  if (!*Stores && S.Op == Opcode::Cas) {
    Refused = At->Shared;
    return block();
  }
  if (!*Stores)
    return true;

  if (!evaluate(S.Operands[2], Values))
    return false;
  Value New = truncate(Values[2], S.Size);
  if (At->Shared) {
    Self.Memory.publish(New);
    Result.Stored = Names.Values.intern(New);
  } else {
    Self.Memory.write(At->In, At->Offset, S.Size, New);
  }
  return true;
}

/// Fills the buffer with \p Length bytes.
bool Interpreter::gather(const Statement &S, Place From, unsigned Length) {
  while (Self.Buffer.size() != Length) {
    uint32_t Offset = From.Offset + Self.Buffer.size();
    unsigned Size = std::min<unsigned>(Length - Self.Buffer.size(), 8);
    std::optional<Value> V;
    if (From.Shared) {
      Access Bytes = Space.piece(From.In, Offset, Size);
      Size = Bytes.Size;
      V = await({.Does = Kind::Read,
                 .Sync = S.Op == Opcode::Read && S.Sync,
                 .Bytes = Bytes,
                 .At = S.Op == Opcode::Read ? S.At : SiteId()});
    } else {
      V = Self.Memory.read(From.In, Offset, Size);
    }
    if (!V)
      return false;
    split(*V, Size, Self.Buffer);
  }
  return true;
}

/// Writes the buffer out and empties it.
bool Interpreter::scatter(const Statement &S, Place To) {
  while (Self.StepsDone != Self.Buffer.size()) {
    llvm::ArrayRef<Value> Rest =
        llvm::ArrayRef(Self.Buffer).drop_front(Self.StepsDone).take_front(8);
    uint32_t Offset = To.Offset + Self.StepsDone;
    if (To.Shared) {
      Access Bytes = Space.piece(To.In, Offset, Rest.size());
      Rest = Rest.take_front(Bytes.Size);
      if (!store(S, Bytes, assemble(Rest)))
        return false;
    } else {
      lockPrivately(S);
      Self.Memory.write(To.In, Offset, Rest.size(), assemble(Rest));
    }
    Self.StepsDone += Rest.size();
  }
  Self.StepsDone = 0;
  Self.Buffer.clear();
  return true;
}

bool Interpreter::copy(const Statement &S) {
  Operands Values;
  if (!evaluate(S.Operands, Values) || !isDefined(Values[2], "as a length"))
    return false;
  uint64_t Length = Values[2].Bits;
  if (Length == 0)
    return true;
  std::optional<Place> To = locate(Values[0], Length, /*Writes=*/true);
  std::optional<Place> From = To && S.Op == Opcode::Copy
                                  ? locate(Values[1], Length, /*Writes=*/false)
                                  : To;
  if (!To || !From)
    return false;

  bool Backwards = From->In == To->In && From->Offset < To->Offset &&
                   To->Offset < From->Offset + Length;
  while (Self.BytesDone != Length) {
    // Blocks are aligned in the source, so that none ends inside a word.
    uint32_t Left = Length - Self.BytesDone;
    uint32_t Room =
        Backwards ? ((From->Offset + Left - 1) % BlockSize) + 1
                  : BlockSize - ((From->Offset + Self.BytesDone) % BlockSize);
    uint32_t Size = std::min(Left, Room);
    uint32_t Start = Backwards ? Left - Size : Self.BytesDone;
    if (S.Op == Opcode::Fill)
      Self.Buffer.assign(Size, truncate(Values[1], 1));
    else if (!gather(S, {From->In, From->Offset + Start, From->Shared}, Size))
      return false;
    if (!scatter(S, {To->In, To->Offset + Start, To->Shared}))
      return false;
    Self.BytesDone += Size;
    StatementsRun += Size / 8;
    constexpr unsigned BytesBetweenChecks = 1U << 16;
    if (Self.BytesDone % BytesBetweenChecks < Size && Self.BytesDone > Size &&
        !Names.IsAffordable()) {
      Space.abandon();
      return false;
    }
  }
  Self.BytesDone = 0;
  return true;
}

bool Interpreter::allocate(const Statement &S) {
  Operands Values;
  if (!evaluate(S.Operands, Values) || !isDefined(Values[0], "as a size") ||
      !isDefined(Values.back(), "as an alignment"))
    return false;
  uint64_t Size = Values[0].Bits;
  uint64_t Alignment =
      S.Op == Opcode::AllocateHeap ? HeapAlignment : naturalAlignment(Size);
  if (Values.size() > 1)
    Alignment = llvm::MinAlign(Values[1].Bits, MaxAlignment);
  if (Size > MaxObjectSize)
    return halt(Kind::Unsupported, "an object of more than " +
                                       llvm::Twine(MaxObjectSize) + " bytes");
  ObjectId O = Self.Memory.allocate(
      Space.series(Self.current(), Self.where(), Self.Thread, Size, Alignment));
  if (!O)
    return halt(Kind::Unsupported, "too many objects are allocated here");
  Self[S.Results[0]] = {AddressSpace::addressOf(O)};
  return true;
}

bool Interpreter::free(const Statement &S) {
  Operands Operand;
  if (!evaluate(S.Operands, Operand) || !isDefined(Operand[0], "in a free"))
    return false;
  if (S.Op == Opcode::Release) {
    bool Popped =
        popStackTo(std::max<uint64_t>(Operand[0].Bits, Self.top().FirstObject));
    Self.Memory.postponeRecycling();
    return Popped;
  }

  auto [O, Offset] = Space.decode(Operand[0].Bits);
  if (!O || Offset != 0 || Space[O].Kind != Storage::Heap)
    return halt(Kind::Fail, "free of a pointer that no allocation returned");
  if (Space.isShared(O))
    return endShared(O);
  if (Space[O].Owner != Self.Thread) {
    Space.share(O);
    return false;
  }
  if (!Self.Memory.isAlive(O))
    return halt(Kind::Fail, "double free of " + objectName(P, Space, O));
  Self.Memory.freeHeap(O);
  return true;
}

bool Interpreter::endShared(ObjectId O) {
  return await({.Does = Kind::Free, .Bytes = {Space.lifeOf(O)}}).has_value();
}

bool Interpreter::popStackTo(size_t Height) {
  for (; Self.Memory.stack().size() > Height; Self.Memory.popStack()) {
    ObjectId O = Self.Memory.stack().back();
    if (Space.isShared(O) && !endShared(O))
      return false;
  }
  return true;
}
