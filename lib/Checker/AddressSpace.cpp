//===- AddressSpace.cpp - Objects, and the cells of shared ones -----------===//

#include "AddressSpace.h"

#include "sisd/IR/Operators.h"

using namespace sisd;

namespace {

// An address is `1 | object | offset`, 47 bits in all. The leading bit keeps
// small integers from looking like addresses, and the first object's odd number
// does that for round ones.
constexpr unsigned OffsetBits = 26;
constexpr uint64_t MaxObjects = 1U << 20;
constexpr uint64_t FirstAddress = (MaxObjects + 0x1a5a5) << OffsetBits;
static_assert(MaxAlignment <= 1U << OffsetBits);
static_assert(MaxObjectSize < (1U << (OffsetBits - 1)));

/// The number of the nearest object, so that `array - 1` stays with `array`.
uint64_t nearestObject(uint64_t Address) {
  return (Address - FirstAddress + (1U << (OffsetBits - 1))) >> OffsetBits;
}

} // namespace

uint64_t AddressForm::apply(uint64_t Address) const {
  if (Negated)
    return -Address;
  return Shift < 0 ? Address >> -Shift : Address << Shift;
}

uint64_t AddressForm::undo(uint64_t Bits) const {
  return AddressForm{-Shift, Negated}.apply(Bits) & AddressSpace::AddressMask;
}

AddressSpace::AddressSpace(const Program &P, ValuePool &Values,
                           bool AllowPrivate)
    : P(P), Values(Values), AllowPrivate(AllowPrivate) {
  // In the paper's language the variables are there to be shared.
  bool ShareAll = !AllowPrivate || P.Processes.size() > 1 || !P.Bad.empty();
  for (GlobalId G : P.Globals.ids()) {
    const Global &Variable = P.Globals[G];
    OriginId From =
        Origins.add({.Variable = G, .Shared = ShareAll || Variable.Arbitrary});
    uint64_t Alignment = Variable.Alignment != 0
                             ? Variable.Alignment
                             : naturalAlignment(Variable.Size);
    Objects.add({.Size = static_cast<uint32_t>(Variable.Size),
                 .Alignment = static_cast<uint32_t>(Alignment),
                 .From = From});
  }
  OriginId Code = Origins.add({.Shared = true});
  // C++ needs the lowest bit of a member function's address.
  for (size_t I = 0; I != P.Functions.size(); ++I)
    Objects.add(
        {.Kind = Object::Storage::Function, .Alignment = 2, .From = Code});
  Cells.add({}); // ThreadCounter
}

size_t AddressSpace::bytes() const {
  return Objects.bytes() + Cells.bytes() + AllSeries.bytes() +
         SeriesIds.getMemorySize() + CellIds.getMemorySize() +
         Layouts.getMemorySize();
}

uint64_t AddressSpace::addressOf(ObjectId O) {
  return FirstAddress + (uint64_t{O.index()} << OffsetBits);
}

uint64_t AddressSpace::displace(uint64_t Address, uint64_t Bytes) {
  uint64_t Before = nearestObject(Address & AddressMask);
  uint64_t Moved = Address + Bytes;
  bool IsFar = (Address & AddressMask) == farFrom(ObjectId(Before));
  if (Before >= MaxObjects ||
      (Before == nearestObject(Moved & AddressMask) && !IsFar))
    return Moved;
  return farFrom(ObjectId(Before));
}

uint64_t AddressSpace::farFrom(ObjectId O) {
  return addressOf(O) - (1U << (OffsetBits - 1));
}

Pointer AddressSpace::decode(uint64_t Address) const {
  uint64_t Index = nearestObject(Address);
  if (Index >= Objects.size())
    return {};
  ObjectId O(Index);
  return {O, static_cast<int64_t>(Address - addressOf(O))};
}

void AddressSpace::allow(AddressForm As) {
  if (!llvm::is_contained(Forms, As))
    Forms.push_back(As);
}

ObjectId AddressSpace::objectOf(GlobalId G, unsigned Thread) {
  ObjectId Template(G.index());
  if (!P.Globals[G].ThreadLocal)
    return Template;
  ObjectId &Copy = ThreadLocals[{G.index(), Thread}];
  if (!Copy)
    Copy = Objects.add({.Kind = Object::Storage::ThreadLocal,
                        .Owner = Thread,
                        .Size = Objects[Template].Size,
                        .Alignment = Objects[Template].Alignment,
                        .From = Objects[Template].From});
  return Copy;
}

ObjectId AddressSpace::objectOf(FunctionId F) const {
  return ObjectId(P.Globals.size() + F.index());
}

FunctionId AddressSpace::functionAt(uint64_t Address) const {
  auto [O, Offset] = decode(Address);
  if (!O || Offset != 0 || Objects[O].Kind != Object::Storage::Function)
    return {};
  return FunctionId(O.index() - P.Globals.size());
}

SeriesId AddressSpace::series(StatementRef Allocation, LocationId Where,
                              unsigned Thread, uint32_t Size,
                              uint32_t Alignment) {
  OriginId &From =
      OriginIds[{Allocation.Function.index(), Allocation.Index, Where.index()}];
  if (!From)
    From = Origins.add(
        {.Allocation = Allocation, .Where = Where, .Shared = !AllowPrivate});
  SeriesId &S = SeriesIds[{From.index(), Thread, Size, Alignment}];
  if (!S) {
    bool OnHeap = P[Allocation].Op == Opcode::AllocateHeap;
    S = AllSeries.add(
        {{.Kind = OnHeap ? Object::Storage::Heap : Object::Storage::Stack,
          .Owner = Thread,
          .Size = Size,
          .Alignment = Alignment,
          .From = From}});
  }
  return S;
}

ObjectId AddressSpace::member(SeriesId S, uint32_t Ordinal) {
  Series &Like = AllSeries[S];
  while (Like.Members.size() <= Ordinal) {
    // Thread-locals are made on demand and cannot be refused: leave them room.
    if (Objects.size() >= MaxObjects / 2)
      return {};
    Like.Model.Series = S;
    Like.Model.Ordinal = Like.Members.size();
    Like.Members.push_back(Objects.add(Like.Model));
  }
  return Like.Members[Ordinal];
}

llvm::ArrayRef<uint8_t> AddressSpace::imageOf(GlobalId G) {
  const Global &Variable = P.Globals[G];
  if (Variable.Patches.empty())
    return Variable.Bytes;
  auto [It, IsNew] = Images.try_emplace(G.index(), Variable.Bytes);
  std::vector<uint8_t> &Image = It->second;
  if (!IsNew)
    return Image;

  auto Resolve = [&](const Expr &E, Value A, Value B) -> Value {
    if (E.Kind == ExprKind::Offset)
      return {displace(A.Bits, B.Bits)};
    if (E.Kind == ExprKind::GlobalAddress)
      return {addressOf(ObjectId(E.Immediate))};
    if (E.Kind == ExprKind::FunctionAddress)
      return {addressOf(objectOf(FunctionId(E.Immediate)))};
    return {};
  };
  for (const Global::Patch &Patch : Variable.Patches) {
    uint64_t Bits = Evaluator(P.Exprs, Resolve)(Patch.Value).Bits;
    Image.resize(std::max<size_t>(Image.size(), Patch.Offset + Patch.Size));
    for (unsigned I = 0; I != Patch.Size; ++I)
      Image[Patch.Offset + I] = Bits >> (8 * I);
  }
  return Image;
}

Value AddressSpace::initialValue(ObjectId O, uint32_t Offset, unsigned Size) {
  GlobalId G = originOf(O).Variable;
  if (!G)
    return {0, llvm::maskTrailingOnes<uint64_t>(8 * Size)};
  llvm::ArrayRef<uint8_t> Image = imageOf(G);
  uint64_t Bits = 0;
  for (unsigned I = 0; I != Size && Offset + I < Image.size(); ++I)
    Bits |= uint64_t{Image[Offset + I]} << (8 * I);
  return {Bits};
}

void AddressSpace::share(ObjectId O) {
  Origins[Objects[O].From].Shared = true;
  Condition = Health::Broken;
}

AddressSpace::Layout &AddressSpace::layoutAt(ObjectId O, uint32_t Offset) {
  return Layouts[{Objects[O].From.index(), Offset / 8}];
}

/// Returns the size of the cell that holds \p Byte, and fixes it if need be.
unsigned AddressSpace::issue(Layout &L, unsigned Byte) {
  auto Block = [&](auto &Sizes, unsigned Size) {
    return llvm::MutableArrayRef(Sizes).slice(Byte & -Size, Size);
  };
  auto IsUnused = [](llvm::ArrayRef<uint8_t> Sizes) {
    return llvm::all_of(Sizes, [](uint8_t Size) { return Size == 0; });
  };

  unsigned Size = L.Wanted[Byte];
  if (L.Issued[Byte] != 0 && L.Issued[Byte] >= Size) {
    if (Size != 0 && L.Issued[Byte] > Size)
      Condition = std::max(Condition, Health::TooCoarse);
    return L.Issued[Byte];
  }
  if (Size == 0) {
    // Only copies have touched it, and they take what no access has claimed.
    Size = 8;
    while (!IsUnused(Block(L.Wanted, Size)) || !IsUnused(Block(L.Issued, Size)))
      Size /= 2;
  } else if (!IsUnused(Block(L.Issued, Size))) {
    Condition = Health::Broken;
  }
  llvm::for_each(Block(L.Issued, Size), [&](uint8_t &Own) { Own = Size; });
  return Size;
}

Access AddressSpace::word(ObjectId O, uint32_t Offset, unsigned Size) {
  assert(llvm::isPowerOf2_32(Size) && Size <= 8 && Offset % Size == 0);
  Layout &L = layoutAt(O, Offset);
  for (uint8_t &Wanted :
       llvm::MutableArrayRef(L.Wanted).slice(Offset % 8, Size))
    Wanted = std::max<uint8_t>(Wanted, Size);
  return block(O, Offset, Size);
}

unsigned AddressSpace::cellSizeAt(ObjectId O, uint32_t Offset) {
  return issue(layoutAt(O, Offset), Offset % 8);
}

Access AddressSpace::block(ObjectId O, uint32_t Offset, unsigned Size) {
  unsigned CellSize = cellSizeAt(O, Offset);
  uint8_t Within = Offset % CellSize;
  assert(Within + Size <= CellSize && isBlock(bytesAt(Within, Size)));
  return {cellAt(O, Offset - Within, CellSize), Within,
          static_cast<uint8_t>(Size)};
}

Access AddressSpace::asPiece(Access A) {
  Cells[A.In].HasPieces = A.IsPiece = true;
  return A;
}

void AddressSpace::noteRace(CellId C, ByteMask Bytes) {
  const Cell &Racy = Cells[C];
  ByteMask &Known = layoutAt(Racy.Of, Racy.Offset).Racy;
  Bytes <<= Racy.Offset % 8;
  if (liesWithin(Bytes, Known))
    return;
  Known |= Bytes;
  Origins[Objects[Racy.Of].From].HasRacyBytes = true;
  Condition = std::max(Condition, Health::TooCoarse);
}

bool AddressSpace::isRacy(ObjectId O, uint32_t Offset, unsigned Size) const {
  assert(Offset % 8 + Size <= 8);
  return overlap(Layouts.lookup({Objects[O].From.index(), Offset / 8}).Racy,
                 bytesAt(Offset % 8, Size));
}

CellId AddressSpace::cellAt(ObjectId O, uint32_t Offset, unsigned Size) {
  CellId &C = CellIds[{O.index(), (Offset * 16) + Size}];
  if (C)
    return C;
  CellId Life = lifeOf(O);
  C = Cells.add({.Of = O,
                 .Offset = Offset,
                 .Size = static_cast<uint8_t>(Size),
                 .Initial = Values.intern(initialValue(O, Offset, Size)),
                 .Life = Life});
  assert(C.index() < 1U << CellBits);
  Objects[O].Cells.push_back(C);
  return C;
}

CellId AddressSpace::lifeOf(ObjectId O) {
  Object &Mortal = Objects[O];
  if (!Mortal.Life && Mortal.Kind != Object::Storage::Global)
    Mortal.Life = Cells.add({.Of = O});
  return Mortal.Life;
}

void AddressSpace::forgive() {
  Condition = Health::Sound;
  for (auto &Entry : Layouts)
    Entry.second.Issued = {};
}
