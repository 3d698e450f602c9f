//===- InterpreterMemory.cpp - Accesses and allocation --------------------===//

#include "Interpreter.h"
#include "Naming.h"

#include "sisd/IR/Operators.h"

using namespace sisd;
using Kind = Action::Kind;
using Storage = Object::Storage;

static bool isOneWord(uint32_t Offset, unsigned Size) {
  return llvm::isPowerOf2_32(Size) && Offset % Size == 0;
}

static Value truncate(Value V, unsigned Size) { return partOf(V, 0, Size); }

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
  if (Found.Shared && !Space.hasRoomForCells())
    return Refuse(Kind::Unsupported, "too many words are shared");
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
  } else if (Transfer Job{.Of = S, .From = From}; transfer(Job, S.Size)) {
    V = Job.Operand;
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
  Transfer Job{.Of = S, .To = To, .Operand = V};
  return transfer(Job, S.Size);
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
