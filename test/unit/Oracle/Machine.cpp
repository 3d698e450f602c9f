//===- Machine.cpp - The model's rules, taken literally -------------------===//

#include "Machine.h"

#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/STLExtras.h"

using namespace oracle;

bool oracle::holds(const Conjunction &Line, const Observation &Seen) {
  return llvm::all_of(Line, [&](const Atom &A) {
    unsigned Value = Seen[A.Thread].Registers[A.Register];
    if (A.Says == Atom::IsAt)
      return Seen[A.Thread].At == A.Operand;
    if (A.Says == Atom::HoldsSameAs)
      return Value == Seen[A.Operand].Registers[A.Register];
    return (Value == A.Operand) == (A.Says == Atom::Holds);
  });
}

bool oracle::isBad(const Toy &P, const Observation &Seen) {
  return llvm::any_of(
      P.Bad, [&](const Conjunction &Line) { return holds(Line, Seen); });
}

Machine::Machine(const Toy &P, Rules Under) : P(P), Under(Under) {
  for (auto [T, Code] : llvm::enumerate(P.Threads))
    for (const Instruction &I : Code.Code)
      Mentions[T][I.Variable] |= I.accessesMemory();
}

Configuration Machine::start() const {
  Configuration C;
  for (auto [T, Code] : llvm::enumerate(P.Threads))
    C.Threads[T].At = Code.Entry;
  for (auto [V, Value] : llvm::enumerate(P.Initial))
    C.Llc[V] = Value.value_or(0);
  return C;
}

bool Machine::fetch(Configuration &C, unsigned Thread,
                    unsigned Variable) const {
  Entry &E = C.L1[Thread][Variable];
  if (Under == Rules::Sc || hasBuffers() || E.Is != Entry::Invalid)
    return false;
  E = {Entry::Clean, C.Llc[Variable]};
  return true;
}

bool Machine::writeBack(Configuration &C, unsigned Thread,
                        unsigned Variable) const {
  Queue &Q = C.Buffers[Thread];
  for (unsigned I = 0; I < Q.Size && (I == 0 || Under == Rules::Pso); ++I) {
    if (Q.Writes[I].Variable != Variable)
      continue;
    C.Llc[Variable] = Q.Writes[I].Value;
    std::shift_left(Q.Writes.begin() + I, Q.Writes.end(), 1);
    Q.Writes[--Q.Size] = {};
    return true;
  }
  Entry &E = C.L1[Thread][Variable];
  if (E.Is != Entry::Dirty)
    return false;
  C.Llc[Variable] = E.Value;
  E.Is = Entry::Clean;
  return true;
}

bool Machine::evict(Configuration &C, unsigned Thread, unsigned Variable) {
  Entry &E = C.L1[Thread][Variable];
  if (E.Is != Entry::Clean)
    return false;
  E = {};
  return true;
}

bool Machine::has(const Configuration &C, unsigned Thread, Entry::State State) {
  return (State == Entry::Dirty && C.Buffers[Thread].Size != 0) ||
         llvm::any_of(C.L1[Thread], [&](Entry E) { return E.Is == State; });
}

std::optional<uint8_t> Machine::pending(const Configuration &C, unsigned Thread,
                                        unsigned Variable) {
  if (Entry E = C.L1[Thread][Variable]; E.Is == Entry::Dirty)
    return E.Value;
  const Queue &Q = C.Buffers[Thread];
  for (unsigned I = Q.Size; I-- > 0;)
    if (Q.Writes[I].Variable == Variable)
      return Q.Writes[I].Value;
  return std::nullopt;
}

unsigned Machine::valueOf(const Term &T, const Control &Of) const {
  return T.Register ? (Of.Registers[*T.Register] + T.Constant) % P.Modulus
                    : T.Constant;
}

bool Machine::accessBuffered(Configuration &C, unsigned Thread,
                             const Instruction &I) const {
  Control &Self = C.Threads[Thread];
  Queue &Q = C.Buffers[Thread];
  uint8_t &Shared = C.Llc[I.Variable];
  auto A = static_cast<uint8_t>(valueOf(I.A, Self));
  std::optional<uint8_t> Own = pending(C, Thread, I.Variable);

  if (I.Does == Op::Read || I.Does == Op::SyncRead) {
    Self.Registers[I.Register] = Own.value_or(Shared);
    return true;
  }
  if (I.Does == Op::Write) {
    HasOverflowed |= Q.Size == Queue::Capacity;
    if (Q.Size == Queue::Capacity)
      return false;
    Q.Writes[Q.Size++] = {static_cast<uint8_t>(I.Variable), A};
    return true;
  }
  if (Own || (Under == Rules::Tso && Q.Size != 0) ||
      (I.Does == Op::Cas && Shared != A))
    return false;
  Shared = I.Does == Op::Cas ? valueOf(I.B, Self) : A;
  return true;
}

bool Machine::access(Configuration &C, unsigned Thread,
                     const Instruction &I) const {
  if (hasBuffers())
    return accessBuffered(C, Thread, I);
  Control &Self = C.Threads[Thread];
  Entry &E = C.L1[Thread][I.Variable];
  uint8_t &Shared = C.Llc[I.Variable];
  auto A = static_cast<uint8_t>(valueOf(I.A, Self));

  if (I.Does == Op::SyncRead) {
    if (E.Is == Entry::Clean)
      E.Value = Shared;
    Self.Registers[I.Register] = E.Is == Entry::Dirty ? E.Value : Shared;
    return true;
  }
  if (I.Does == Op::Read) {
    if (Under == Rules::Sc || (Under == Rules::Sd && E.Is != Entry::Dirty))
      Self.Registers[I.Register] = Shared;
    else if (E.Is != Entry::Invalid)
      Self.Registers[I.Register] = E.Value;
    else
      return false;
    return true;
  }
  if (I.Does == Op::Write && (Under == Rules::SiSd || Under == Rules::Sd)) {
    if (E.Is == Entry::Invalid)
      return false;
    E = {Entry::Dirty, A};
    return true;
  }
  if (E.Is != Entry::Invalid || (I.Does == Op::Cas && Shared != A))
    return false;
  Shared = I.Does == Op::Cas ? valueOf(I.B, Self) : A;
  return true;
}

bool Machine::execute(Configuration &C, unsigned Thread,
                      unsigned Choice) const {
  Control &Self = C.Threads[Thread];
  if (Self.At == End)
    return false;
  const Instruction &I = P.Threads[Thread].Code[Self.At];
  if (I.accessesMemory() && !access(C, Thread, I))
    return false;
  if ((I.Does == Op::Fence || I.Does == Op::SsFence) &&
      has(C, Thread, Entry::Dirty))
    return false;
  if ((I.Does == Op::Fence || I.Does == Op::LlFence) &&
      has(C, Thread, Entry::Clean))
    return false;

  if (I.Does == Op::Assign)
    Self.Registers[I.Register] = valueOf(I.A, Self);
  if (I.Does == Op::Choose)
    Self.Registers[I.Register] = Choice;
  bool Taken = I.Does == Op::Jump ||
               (I.branches() && (valueOf(I.A, Self) == valueOf(I.B, Self)) ==
                                    (I.Does == Op::IfEqual));
  Self.At = Taken ? I.Target : I.Next;
  return true;
}

Packed oracle::pack(const Configuration &C) {
  static_assert(NumValues <= 4, "a value is packed in two bits");
  uint64_t Programs = 0;
  uint64_t Memory = 0;
  uint64_t Buffers = 0;
  for (unsigned T = 0; T < MaxThreads; ++T) {
    Programs = Programs << 8 | C.Threads[T].At;
    for (uint8_t Value : C.Threads[T].Registers)
      Programs = Programs << 2 | Value;
    for (Entry E : C.L1[T])
      Memory = Memory << 4 | E.Is << 2 | E.Value;
    Buffers = Buffers << 3 | C.Buffers[T].Size;
    for (Queue::Write W : C.Buffers[T].Writes)
      Buffers = Buffers << 4 | W.Variable << 2 | W.Value;
  }
  for (uint8_t Value : C.Llc)
    Memory = Memory << 2 | Value;
  return {Programs, Memory, Buffers};
}

std::vector<Configuration> Machine::starts() const {
  std::vector<Configuration> All(1U << P.Initial.size(), start());
  for (auto [Ones, C] : llvm::enumerate(All))
    for (auto [V, Value] : llvm::enumerate(P.Initial))
      C.Llc[V] = Value.value_or(Ones >> V & 1);
  return All;
}

bool Machine::search(
    llvm::function_ref<bool(const Configuration &)> Stop) const {
  llvm::DenseSet<Packed> Seen;
  std::vector<Configuration> Pending;
  auto Reach = [&](const Configuration &C) {
    if (Seen.insert(pack(C)).second)
      Pending.push_back(C);
  };
  llvm::for_each(starts(), Reach);

  while (!Pending.empty()) {
    const Configuration From = Pending.back();
    Pending.pop_back();
    if (Stop(From))
      return true;
    Configuration To = From;
    auto Try = [&](bool Enabled) {
      if (Enabled)
        Reach(std::exchange(To, From));
    };
    for (unsigned T = 0; T < P.Threads.size(); ++T) {
      unsigned At = From.Threads[T].At;
      for (unsigned V = 0; V < P.Initial.size(); ++V) {
        Try(mayUse(From, T, V) && fetch(To, T, V));
        Try(writeBack(To, T, V));
        Try(evict(To, T, V));
      }
      Try(execute(To, T, 0));
      if (At != End && P.Threads[T].Code[At].Does == Op::Choose)
        Try(execute(To, T, 1));
    }
  }
  return false;
}

bool Machine::reachesBad() const {
  return search([&](const Configuration &C) { return isBad(P, C.Threads); });
}

std::optional<std::vector<Observation>>
Machine::observations(size_t MaxStates) const {
  llvm::DenseSet<uint64_t> Keys;
  std::vector<Observation> All;
  size_t States = 0;
  if (search([&](const Configuration &C) {
        if (Keys.insert(std::get<0>(pack(C))).second)
          All.push_back(C.Threads);
        return ++States > MaxStates;
      }) ||
      HasOverflowed)
    return std::nullopt;
  llvm::sort(All);
  return All;
}
