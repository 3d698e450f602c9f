//===- PrivateMemory.cpp - The objects of one thread ----------------------===//

#include "PrivateMemory.h"

#include "llvm/Support/Endian.h"

using namespace sisd;

PrivateMemory::Status &PrivateMemory::statusOf(ObjectId O) {
  if (O.index() >= Statuses.size())
    Statuses.resize(Space.numObjects());
  return Statuses[O.index()];
}

bool PrivateMemory::isAlive(ObjectId O) const {
  return O.index() < Statuses.size() &&
         (Statuses[O.index()] == Status::Alive ||
          Statuses[O.index()] == Status::AliveAndStored);
}

ObjectId PrivateMemory::allocate(SeriesId S) {
  ObjectId O = Space.member(S, 0);
  bool Shared = O && Space.isShared(O);
  uint32_t &Ordinal = Shared ? Counts[S] : FirstUnused[S.index()];
  do
    O = Space.member(S, Ordinal++);
  while (O && !Shared && statusOf(O) != Status::Unused);
  if (!O)
    return O;

  if (Space[O].Kind == Object::Storage::Stack)
    Stack.push_back(O);
  else if (!Shared)
    Heap.insert(llvm::lower_bound(Heap, O), O);
  if (!Shared)
    statusOf(O) = Status::Alive;
  return O;
}

void PrivateMemory::kill(ObjectId O) {
  assert(isAlive(O) && !Space.isShared(O));
  Pages.erase(Pages.lower_bound({O.index(), 0}),
              Pages.lower_bound({O.index() + 1, 0}));
  statusOf(O) = Status::Dead;
  Dead.push_back(O);
}

void PrivateMemory::freeHeap(ObjectId O) {
  Heap.erase(llvm::lower_bound(Heap, O));
  kill(O);
}

void PrivateMemory::popStack() {
  ObjectId O = Stack.back();
  Stack.pop_back();
  if (Space.isShared(O))
    return;
  PoppedStored |= statusOf(O) == Status::AliveAndStored;
  ++NumPopped;
  kill(O);
}

void PrivateMemory::recycleStack(llvm::ArrayRef<Value> Results) {
  collect(Dead.size() - NumPopped, Results, PoppedStored);
}

llvm::SmallVector<Value, 8> PrivateMemory::wordsOf(const Page &P) const {
  llvm::SmallVector<Value, 8> All;
  for (unsigned I = 0; I != PageSize / sizeof(uint32_t); I += 2)
    All.push_back({llvm::support::endian::read64le(&P.Data[I])});
  return All;
}

void PrivateMemory::collect(size_t FirstDead, llvm::ArrayRef<Value> Roots,
                            bool ScanMemory) {
  NumPopped = 0;
  PoppedStored = false;
  if (FirstDead == Dead.size())
    return;
  auto Keep = [&](ObjectId O) {
    if (statusOf(O) == Status::Dead)
      statusOf(O) = Status::DeadAndReferenced;
  };
  auto Mark = [&](Value V) { Space.forEachReferent(V.Bits, Keep); };
  llvm::for_each(Exposed, Keep);
  llvm::for_each(Roots, Mark);
  if (ScanMemory)
    for (const auto &Entry : Pages)
      llvm::for_each(wordsOf(Entry.second), Mark);

  size_t Kept = 0;
  for (size_t I = 0; I != Dead.size(); ++I) {
    Status &S = statusOf(Dead[I]);
    S = I < FirstDead || S == Status::DeadAndReferenced ? Status::Dead
                                                        : Status::Unused;
    if (S == Status::Dead) {
      Dead[Kept++] = Dead[I];
      continue;
    }
    uint32_t &First = FirstUnused[Space[Dead[I]].Series.index()];
    First = std::min(First, Space[Dead[I]].Ordinal);
  }
  Dead.resize(Kept);
}

PrivateMemory::Page &PrivateMemory::pageAt(ObjectId O, uint32_t Offset) {
  auto [It, IsNew] = Pages.try_emplace({O.index(), Offset / PageSize});
  auto *Bytes = reinterpret_cast<uint8_t *>(It->second.Data.data());
  for (unsigned I = 0; IsNew && I != PageSize; I += 8) {
    Value V = Space.initialValue(O, (Offset & -PageSize) + I, 8);
    llvm::support::endian::write64le(Bytes + I, V.Bits);
    llvm::support::endian::write64le(Bytes + PageSize + I, V.Undefined);
  }
  return It->second;
}

void PrivateMemory::expose(Value V) {
  Space.forEachReferent(V.Bits, [&](ObjectId O) {
    auto Place = llvm::lower_bound(Exposed, O);
    if (statusOf(O) != Status::Unused &&
        (Place == Exposed.end() || *Place != O))
      Exposed.insert(Place, O);
  });
}

Value PrivateMemory::read(ObjectId O, uint32_t Offset, unsigned Size) {
  unsigned Within = Offset % 8;
  Value Word = peek(O, Offset - Within);
  if (Within == 0 && Size == 8)
    return Word;
  expose(Word);
  unsigned Head = std::min(Size, 8 - Within);
  Value V = partOf(Word, Within, Head);
  if (Head == Size)
    return V;
  return blend(V, placedAt(read(O, Offset + Head, Size - Head), Head),
               bytesAt(Head, Size - Head));
}

/// The aligned word at \p Offset.
Value PrivateMemory::peek(ObjectId O, uint32_t Offset) const {
  assert(Offset % 8 == 0);
  auto It = Pages.find({O.index(), Offset / PageSize});
  if (It == Pages.end())
    return Space.initialValue(O, Offset, 8);
  const auto *Bytes =
      reinterpret_cast<const uint8_t *>(It->second.Data.data()) +
      (Offset % PageSize);
  return {llvm::support::endian::read64le(Bytes),
          llvm::support::endian::read64le(Bytes + PageSize)};
}

void PrivateMemory::write(ObjectId O, uint32_t Offset, unsigned Size, Value V) {
  if (Size != 8 || Offset % 8 != 0)
    expose(V);
  Space.forEachReferent(V.Bits, [&](ObjectId To) {
    if (isAlive(To))
      statusOf(To) = Status::AliveAndStored;
  });
  Page *Current = nullptr;
  for (unsigned I = 0; I != Size; ++I, ++Offset) {
    if (Current == nullptr || Offset % PageSize == 0) {
      Current = &pageAt(O, Offset);
      Current->Saved = 0;
    }
    auto *Bytes = reinterpret_cast<uint8_t *>(Current->Data.data());
    Bytes[Offset % PageSize] = V.Bits >> (8 * I);
    Bytes[PageSize + (Offset % PageSize)] = V.Undefined >> (8 * I);
  }
}

void PrivateMemory::publish(Value V) {
  llvm::SmallVector<Value, 8> Pending = {V};
  auto Share = [&](ObjectId O) {
    // A global is shared when a second thread touches it, which is soon enough:
    // its address is never used again.
    if (Space.isShared(O) || Space[O].Kind == Object::Storage::Global)
      return;
    Space.share(O);
    for (auto It = Pages.lower_bound({O.index(), 0});
         It != Pages.end() && It->first.first == O.index(); ++It)
      Pending.append(wordsOf(It->second));
  };
  while (!Pending.empty())
    Space.forEachReferent(Pending.pop_back_val().Bits, Share);
}

void PrivateMemory::save(llvm::SmallVectorImpl<uint32_t> &Out,
                         llvm::ArrayRef<Value> Roots) {
  collect(0, Roots, /*ScanMemory=*/true);
  llvm::sort(Dead);
  for (const std::vector<ObjectId> *List : {&Stack, &Heap, &Dead, &Exposed}) {
    Out.push_back(List->size());
    for (ObjectId O : *List)
      Out.push_back(O.index());
  }
  Out.push_back(Counts.size());
  for (auto [S, Count] : Counts)
    Out.append({S.index(), Count});
  for (auto &[Key, Current] : Pages) {
    if (Current.Saved == 0)
      Current.Saved = SavedPages.intern(Current.Data);
    Out.append({Key.first, Key.second, Current.Saved});
  }
}

void PrivateMemory::restore(Words In) {
  for (std::vector<ObjectId> *List : {&Stack, &Heap, &Dead}) {
    for (ObjectId O : *List)
      statusOf(O) = Status::Unused;
    List->clear();
  }
  Exposed.clear();
  Counts.clear();
  FirstUnused.clear();
  Pages.clear();
  NumPopped = 0;
  if (In.empty())
    return;

  const uint32_t *Next = In.begin();
  for (std::vector<ObjectId> *List : {&Stack, &Heap, &Dead}) {
    for (uint32_t Count = *Next++; Count != 0; --Count) {
      ObjectId O = List->emplace_back(*Next++);
      statusOf(O) = List == &Dead ? Status::Dead : Status::AliveAndStored;
    }
  }
  for (uint32_t Count = *Next++; Count != 0; --Count)
    Exposed.emplace_back(*Next++);
  for (uint32_t Count = *Next++; Count != 0; --Count, Next += 2)
    Counts.emplace(SeriesId(Next[0]), Next[1]);
  for (; Next != In.end(); Next += 3) {
    Page &Restored =
        Pages.emplace_hint(Pages.end(), PageKey(Next[0], Next[1]), Page())
            ->second;
    Restored.Saved = Next[2];
    llvm::copy(SavedPages[Restored.Saved], Restored.Data.begin());
  }
}
