//===- Skeletons.cpp - Random programs in the shape of litmus tests -------===//

#include "Author.h"

#include "llvm/ADT/STLExtras.h"

using namespace bytes;

namespace {

class Sketch : Author {
public:
  Sketch(Random &Dice, const Style &Wanted)
      : Author(Dice, Wanted,
               Wanted.Is == Shape::Cycle && Dice.percent(22) ? 3 : 2),
        Dice(Dice), Unit(1U << Dice.below(3)) {}

  Code draw(Shape Is);

private:
  Span cell(unsigned Number) const { return {{Number * Unit, Home}, Unit}; }
  Span around(unsigned Cell);
  void accessNear(unsigned Cell, bool Writes);
  void allocate(unsigned Register) {
    emit({.Does = Op::Malloc,
          .Register = Register,
          .Target = NumVariables + Register - PointerP});
  }
  void release(unsigned Register) {
    emit({.Does = Op::Free, .Register = Register});
  }
  void forget(unsigned Register) {
    emit({.Does = Op::And, .Register = Register});
  }
  void disguise(unsigned How, bool Undoes);
  void storePointer(unsigned Offset) {
    emit({.Does = Op::Write, .At = {Offset}, .Size = 8, .Source = PointerP});
  }
  unsigned skipIf(Op Test, unsigned Register) {
    return emit({.Does = Test, .Register = Register});
  }

  void begin(bool MayUseHeap);
  void spawnAll();
  void end();

  void cycle();
  void crowd();
  void guarded();
  void publication();
  void dangling();

  Random &Dice;
  /// The usual size of an access. The locations are cells of this size.
  unsigned Unit;
  /// The register that points to the cells, unless they are in `g`.
  std::optional<unsigned> Home;
  bool Spawns = false;
};

} // namespace

/// The cell, a block that has it, or half of it.
Span Sketch::around(unsigned Cell) {
  Span S = cell(Cell);
  unsigned Roll = Dice.below(100);
  S.Size = Roll < 66   ? Unit
           : Roll < 88 ? 2 * Unit
           : Roll < 94 ? 8
                       : std::max(Unit / 2, 1U);
  S.At.Offset = (S.At.Offset + Dice.below(Unit)) & -S.Size;
  return S;
}

void Sketch::accessNear(unsigned Cell, bool Writes) {
  if (Writes)
    write(around(Cell));
  else
    read(around(Cell));
}

void Sketch::spawnAll() {
  Spawns = true;
  for (unsigned T = 1; T < P.Threads.size(); ++T)
    emit({.Does = Op::Spawn, .Target = T});
}

/// The threads are processes, or the first one spawns the others.
void Sketch::begin(bool MayUseHeap) {
  if (Dice.percent(35))
    return;
  if (MayUseHeap && Dice.percent(35)) {
    Home = PointerP;
    if (Dice.percent(50)) {
      allocate(PointerQ);
      plainWrite({{0, PointerQ}, 8});
    }
    allocate(PointerP);
    unsigned Size = Dice.percent(50) ? Unit : 8;
    for (unsigned Offset = 0; Offset < 4 * Unit; Offset += Size)
      emit({Op::Write, {Offset, Home}, Size});
  } else if (Dice.percent(20)) {
    emit({Op::Write, {}, 8});
  }
  spawnAll();
}

void Sketch::end() {
  Thread = 0;
  if (!Spawns)
    return;
  for (unsigned T = 1; T < P.Threads.size(); ++T)
    emit({.Does = Op::Join, .Target = T});
  if (Dice.percent(60))
    plainRead({{0, Home}, Dice.percent(50) ? 8 : 2 * Unit});
}

void Sketch::cycle() {
  begin(/*MayUseHeap=*/true);
  unsigned Count = P.Threads.size();
  unsigned Mirror = Dice.below(4);
  unsigned Stride = Count == 2 && Dice.percent(30) ? 2 : 1;
  auto CellOf = [&](unsigned T) { return (T % Count * Stride) ^ Mirror; };

  // Of the two accesses to a location, one at least is a write.
  std::array<unsigned, MaxThreads> Writers{};
  for (unsigned &Mask : Writers)
    Mask = Dice.percent(15) ? 3 : 1 + Dice.below(2);
  for (Thread = 0; Thread < Count; ++Thread) {
    bool First = (Writers[Thread] & 1) != 0;
    bool Second = (Writers[(Thread + 1) % Count] & 2) != 0;
    if (First == Second && Dice.percent(15)) {
      Place Between = {(CellOf(Thread) | 1) * Unit - Dice.below(2), Home};
      First ? writeInPieces(Between) : readInPieces(Between);
      continue;
    }
    if (Dice.percent(8))
      accessNear(Dice.below(4), Dice.percent(50));
    accessNear(CellOf(Thread), First);
    maybeFence();
    if (Dice.percent(12))
      accessNear(CellOf(Thread + Dice.below(2)), Dice.percent(35));
    accessNear(CellOf(Thread + 1), Second);
    if (Dice.percent(15))
      accessNear(CellOf(Thread + Dice.below(2)), /*Writes=*/false);
  }
  end();
}

void Sketch::crowd() {
  begin(/*MayUseHeap=*/true);
  unsigned Cells = Dice.percent(70) ? 2 : 4;
  for (Thread = 0; Thread < 2; ++Thread) {
    for (unsigned Left = 1 + Dice.below(4); Left-- > 0;) {
      accessNear(Dice.below(Cells), Dice.percent(50));
      if (Left != 0)
        maybeFence();
    }
  }
  end();
}

void Sketch::guarded() {
  begin(/*MayUseHeap=*/false);
  Span Data = {{8}, 4};
  Span Flag = {{Scratch}, 4};
  unsigned IsSet = plainRead(Flag);
  maybeFence();
  unsigned Got = plainRead(Data);
  unsigned NotYet = skipIf(Op::IfEqual, IsSet);
  unsigned Fine = skipIf(Op::IfUnequal, Got);
  plainRead({{}, 2 * Unit});
  if (Dice.percent(50))
    emit({.Does = Op::Assert, .Register = Got});
  land(NotYet);
  land(Fine);
  plainRead(cell(1));
  plainRead(cell(0));

  Thread = 1;
  plainWrite(Data);
  maybeFence();
  for (Span Next : {Flag, cell(0), cell(1)})
    plainWrite(Next);
  end();
}

/// Leaves `$p` as it is, or shifts, tags or complements it.
void Sketch::disguise(unsigned How, bool Undoes) {
  auto Apply = [&](Op Does, uint64_t Value) {
    emit({.Does = Does, .Register = PointerP, .Value = Value});
  };
  if (How == 1) {
    Apply(Undoes ? Op::ShiftRight : Op::ShiftLeft, 16);
    if (!Undoes)
      Apply(Op::Xor, 7);
  } else if (How == 2) {
    Apply(Undoes ? Op::And : Op::Xor, Undoes ? ~uint64_t{3} : 1);
  } else if (How == 3) {
    Apply(Op::Xor, UINT64_MAX);
  }
}

void Sketch::publication() {
  spawnAll();
  unsigned How = Dice.percent(60) ? 0 : Dice.below(4);
  unsigned Owner = Dice.below(2);
  bool OwnerFrees = Dice.percent(25);
  Span Hazard = {{8}, Unit};

  Thread = Owner;
  Home = PointerP;
  allocate(PointerP);
  if (Dice.percent(50)) {
    plainWrite(cell(0));
    plainWrite(cell(1));
  } else {
    plainWrite({{0, Home}, 2 * Unit});
  }
  if (OwnerFrees || Dice.percent(30))
    emit({.Does = Op::Fence, .Drains = true});
  disguise(How, /*Undoes=*/false);
  storePointer(Scratch);
  if (OwnerFrees) {
    // It takes the node back, and frees it unless the reader has protected it.
    disguise(How, /*Undoes=*/true);
    emit({Op::Write, {Scratch}, 8});
    maybeFence();
    unsigned IsProtected = skipIf(Op::IfUnequal, plainRead(Hazard));
    release(PointerP);
    forget(PointerP);
    allocate(PointerQ);
    plainWrite({{0, PointerQ}, 8});
    land(IsProtected);
  }

  Thread = 1 - Owner;
  if (OwnerFrees) {
    plainWrite(Hazard);
    maybeFence();
  }
  emit({Op::Read, {Scratch}, 8, PointerP});
  unsigned IsNull = Dice.percent(95) ? skipIf(Op::IfEqual, PointerP)
                                     : skipIf(Op::IfUnequal, PointerQ);
  disguise(How, /*Undoes=*/true);
  maybeFence();
  Span Field =
      Dice.percent(70) ? cell(Dice.below(2)) : Span{{0, Home}, 2 * Unit};
  if (Dice.percent(4))
    Field.At.Offset += ObjectSize;
  if (Dice.percent(20))
    plainWrite(cell(Dice.below(2)));
  if (unsigned Got = plainRead(Field); Dice.percent(85))
    emit({.Does = Op::Assert, .Register = Got});
  if (Dice.percent(OwnerFrees ? 10 : 30))
    release(PointerP);
  land(IsNull);
  Home.reset();
  end();
}

void Sketch::dangling() {
  unsigned How = Dice.below(4);
  std::optional<unsigned> Slot;
  if (Dice.percent(65))
    Slot = Scratch + (Dice.percent(40) ? 0 : Dice.pick(std::array{1, 2, 4}));
  bool IsSpawnedEarly = Slot.value_or(0) % 8 == 0 && Dice.percent(50);

  allocate(PointerP);
  plainWrite({{0, PointerP}, 8});
  if (IsSpawnedEarly)
    spawnAll();
  disguise(How, /*Undoes=*/false);
  if (Slot)
    storePointer(*Slot);
  disguise(How, /*Undoes=*/true);
  if (Dice.percent(70))
    release(PointerP);
  if (Slot)
    forget(PointerP);
  else
    disguise(How, /*Undoes=*/false);
  if (!IsSpawnedEarly)
    spawnAll();

  allocate(PointerQ);
  plainWrite({{0, PointerQ}, 8});
  plainWrite(cell(0));
  plainRead(cell(1));
  Thread = 1;
  plainWrite(cell(1));
  plainRead(cell(0));
  end();

  if (Slot)
    emit({Op::Read, {*Slot}, 8, PointerP});
  disguise(How, /*Undoes=*/true);
  unsigned Use = Dice.below(3);
  if (Use == 0)
    release(PointerP);
  else if (Use == 1)
    plainWrite({{0, PointerP}, Unit});
  else
    plainRead({{0, PointerP}, Unit});
  plainRead({{0, PointerQ}, 8});
}

Code Sketch::draw(Shape Is) {
  constexpr std::array Shapes = {&Sketch::cycle, &Sketch::crowd,
                                 &Sketch::guarded, &Sketch::publication,
                                 &Sketch::dangling};
  (this->*Shapes[static_cast<size_t>(Is)])();
  auto Copies = [](const std::vector<Instruction> &Body) {
    return llvm::any_of(
        Body, [](const Instruction &I) { return I.Does == Op::Copy; });
  };
  if (llvm::none_of(P.Threads, Copies))
    P.Initial = {};
  return P;
}

Code bytes::randomCode(Random &Dice, const Style &Wanted) {
  return Sketch(Dice, Wanted).draw(Wanted.Is);
}
