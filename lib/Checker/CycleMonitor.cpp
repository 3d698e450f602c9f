//===- CycleMonitor.cpp - Robustness, by watching SC runs -----------------===//

#include "CycleMonitor.h"

using namespace sisd;
using Kind = Action::Kind;

llvm::BitVector sisd::findLibraryGlobals(const Program &P) {
  std::vector<ExprId> Open;
  for (const Function &F : P.Functions)
    for (const Statement &S : F.Body)
      if (!F.Library)
        llvm::append_range(Open, S.Operands);
  for (const Global &G : P.Globals)
    for (const Global::Patch &Part : G.Patches)
      Open.push_back(Part.Value);

  llvm::BitVector Found(P.Globals.size(), true);
  llvm::BitVector Seen(P.Exprs.size());
  while (!Open.empty()) {
    ExprId Id = Open.back();
    Open.pop_back();
    if (!Id || Seen.test(Id.index()))
      continue;
    Seen.set(Id.index());
    if (P.Exprs[Id].Kind == ExprKind::GlobalAddress)
      Found.reset(P.Exprs[Id].Immediate);
    llvm::append_range(Open, P.Exprs[Id].Operands);
  }
  return Found;
}

/// Whether \p A is the library's look at a word that it goes on to update. The
/// program sees only what the update finds.
static bool isPrelude(const Action &A, const Action &Next) {
  return A.Does == Kind::Read && A.isBookkeeping() &&
         Next.Does == Kind::Update && Next.Bytes.In == A.Bytes.In &&
         Next.Statement.Function == A.Statement.Function && Next.Own == A.Own;
}

Delay::Step CycleMonitor::stepOf(unsigned T, const Action &A, bool Stores,
                                 const Fencing &Fences) const {
  bool Direct = A.Does == Kind::Update || Fences.synchronises(A) ||
                (A.Does == Kind::Write && !delaysWrites(Machine));
  GlobalId In = Names.Space.originOf(Names.Space[A.Bytes.In].Of).Variable;
  return {.Thread = T,
          .In = A.Bytes.In,
          .Bytes = A.Bytes.mask(),
          .IsWhole = A.Bytes.Size == Names.Space[A.Bytes.In].Size,
          .Writes = Stores || A.Does == Kind::Write,
          .Direct = Direct,
          .Locked = Direct && A.Does != Kind::Read,
          .IsHidden =
              A.isBookkeeping() && In && Names.LibraryGlobals.test(In.index())};
}

ValueId CycleMonitor::miss(State &S, unsigned T, const Fencing &Fences) {
  const Action &A = Graph[S[T].node()].Next;
  if (!A.isAccess())
    return {};
  Delay Late(Machine, Delays[S.Watch]);
  auto Closes = [&](bool Stores) {
    return Late.closesCycle(stepOf(T, A, Stores, Fences));
  };
  if (A.Bytes.In != Late.Target ||
      !(Closes(false) || (A.Does == Kind::Update && Closes(true))))
    return {};
  S.Bad = State::Flaw::Cycle;
  S.Culprit = T;
  uint8_t Parts = Late.Threads[T].RunsLate ? Event::LateStep : 0;
  Log.record(S, {Event::Kind::Timing, uint8_t(Parts | Event::Misses), T});
  if (A.Does == Kind::Write)
    return ValueId(0);

  // The bytes that the thread has written since lie over the old ones.
  Value Seen = blend(Names.Values[Late.Before],
                     Names.Values[Sc.peek(S, Late.Target)], Late.ownBytes(T));
  return Names.Values.intern(partOf(Seen, A.Bytes.Offset, A.Bytes.Size));
}

bool CycleMonitor::closesCycle(const State &S, unsigned T, EdgeId Id,
                               const Fencing &Fences) const {
  const Edge &E = Graph[Id];
  return Delay(Machine, Delays[S.Watch])
      .closesCycle(
          stepOf(T, Graph[E.From].Next, static_cast<bool>(E.Stored), Fences));
}

bool CycleMonitor::observe(State &S, unsigned T, EdgeId Id, Fencing &Fences,
                           MemoryModel::Outcome Next) {
  // Copies: `Next` may move the graph's nodes and edges.
  const Edge E = Graph[Id];
  const Action A = Graph[E.From].Next;
  Delay::Step Access;
  if (A.isAccess())
    Access = stepOf(T, A, static_cast<bool>(E.Stored), Fences);
  Access.IsHidden |= isPrelude(A, Graph[E.To].Next);

  if (S.Watch != 0) {
    // What a wide access finds in the other bytes decides whether it succeeds,
    // so it must be able to miss their writes too.
    if (Access.Writes && !Access.IsWhole &&
        Delay(Machine, Delays[S.Watch]).mayHoldBack(Access)) {
      State Held = S;
      Delay::Step Late = Access;
      Late.IsHeldBack = true;
      follow(Held, T, E, Late, Fences);
      if (Held.Watch != 0 && !Next(Held))
        return false;
    }
    follow(S, T, E, Access, Fences);
    return Next(S);
  }

  // Without stale copies, all that follows a direct write is late.
  if (!Access.Writes || Access.IsHidden ||
      (Access.Direct && !keepsStaleCopies(Machine)))
    return Next(S);
  State Delayed = S;
  Delay Late(Machine, Access, Sc.peek(S, Access.In), S.size());
  finish(Delayed, T, E, Late, Event::Delayed | Event::LateMemory, Fences);
  // The delayed state first, so that a search meets a cycle soon.
  return (Delayed.Watch == 0 || Next(Delayed)) && Next(S);
}

/// Takes \p E, whose action is \p Access if it is one, into \p S's delay.
void CycleMonitor::follow(State &S, unsigned T, const Edge &E,
                          const Delay::Step &Access, Fencing &Fences) {
  const Action &A = Graph[E.From].Next;
  Delay Late(Machine, Delays[S.Watch]);
  bool IsLate = A.isAccess() && Late.take(Access);
  if (Access.Writes && !IsLate && Access.In == Late.Target)
    Late.Before = Names.Values.intern(blend(
        Names.Values[Late.Before],
        placedAt(Names.Values[E.Stored ? E.Stored : A.Data], A.Bytes.Offset),
        Access.Bytes));
  if (E.Child)
    Late.spawn(T);
  if (A.Does == Kind::Join)
    Late.join(T, A.Data.index());
  finish(S, T, E, Late, IsLate ? Event::LateMemory : 0, Fences);
}

/// Passes \p E's fences, and puts \p Late into \p S if it is still of use.
void CycleMonitor::finish(State &S, unsigned T, const Edge &E, Delay &Late,
                          uint8_t Parts, Fencing &Fences) {
  Parts |= Late.Threads[T].RunsLate ? Event::LateStep : 0;
  Late.passFences(T, Fences.effectOf(E.Passed));
  Parts |= Late.Threads[T].RunsLate ? Event::LateDrain : 0;
  Log.record(S, {Event::Kind::Timing, Parts, T});

  auto Threads = llvm::seq<unsigned>(Late.Threads.size());
  auto NodeOf = [&](unsigned U) {
    return U == T ? E.To : U == S.size() ? E.Child : S[U].node();
  };
  // Whoever joins the writer is late, in every way.
  auto MayMiss = [&](unsigned U) {
    const Delay::Thread &Own = Late.Threads[U];
    if (Own.FetchesLate || Own.Seen == Late.Delayed)
      return false;
    return Own.RunsLate
               ? Known->mayReadCopy(NodeOf(U), Late.Target)
               : Known->of(NodeOf(U), Late.Writer).touches(Late.Target);
  };
  S.Watch = 0;
  if (Known != nullptr && llvm::none_of(Threads, MayMiss))
    return;
  Late.keepOnly([&](CellId C) {
    return Known == nullptr || llvm::any_of(Threads, [&](unsigned U) {
             return Known->of(NodeOf(U), U).touches(C);
           });
  });
  llvm::SmallVector<uint32_t, 32> Packed;
  Late.pack(Packed);
  S.Watch = Delays.intern(Packed);
}

std::pair<size_t, size_t> sisd::actOut(std::vector<Event> &Events,
                                       const ThreadGraph &Graph, Model Machine,
                                       const Fencing &Fences) {
  // Earlier delays came to nothing.
  const Event *Start =
      &*llvm::find_if(llvm::reverse(Events), [](const Event &E) {
        return (E.Late & Event::Delayed) != 0;
      });
  std::array<uint8_t, MaxThreads> Parts{};
  std::array<std::vector<Event>, 2> Phases;
  // A phase, and a place in it.
  std::pair<bool, size_t> Write;
  std::pair<bool, size_t> Miss;
  for (const Event &Each : Events) {
    uint8_t &Own = Parts[Each.Thread];
    auto PhaseOf = [&](uint8_t Part) -> std::vector<Event> & {
      return Phases[(Own & Part) != 0 ? 1 : 0];
    };
    if (Each.What == Event::Kind::Timing) {
      Own = &Each >= Start ? Each.Late : 0;
      continue;
    }
    if (Each.What == Event::Kind::Drain) {
      if ((Own & Event::Misses) == 0)
        PhaseOf(Event::LateDrain).push_back(Each);
      continue;
    }

    Event E = Each;
    const Action &A = Graph[Graph[E.Along].From].Next;
    Event Move = {
        .Thread = E.Thread, .Of = A.Bytes.In, .Bytes = A.Bytes.mask()};
    if (A.Does == Kind::Read && !hasStoreBuffers(Machine)) {
      Move.What = Event::Kind::Fetch;
      PhaseOf(Event::LateMemory).push_back(Move);
    }
    std::pair Place((Own & Event::LateStep) != 0,
                    PhaseOf(Event::LateStep).size());
    Write = (Own & Event::Delayed) != 0 ? Place : Write;
    Miss = Place;
    bool IsBuffered = A.Does == Kind::Write && delaysWrites(Machine) &&
                      !Fences.synchronises(A);
    E.What = IsBuffered ? Event::Kind::Step : E.What;
    PhaseOf(Event::LateStep).push_back(E);
    if (IsBuffered) {
      Move.What = Event::Kind::WriteBack;
      PhaseOf(Event::LateMemory).push_back(Move);
    }
  }

  auto IndexOf = [&](std::pair<bool, size_t> Place) {
    return Place.second + (Place.first ? Phases[0].size() : 0);
  };
  Events = Phases[0];
  llvm::append_range(Events, Phases[1]);
  return {IndexOf(Write), IndexOf(Miss)};
}
