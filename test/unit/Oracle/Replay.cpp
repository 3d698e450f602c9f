//===- Replay.cpp - Running a witness on the literal machine --------------===//

#include "Replay.h"

#include <set>

using namespace oracle;
using sisd::WitnessStep;
using Action = WitnessStep::Action;

namespace {

/// Each method returns what is wrong, or null.
class Replayer {
public:
  Replayer(const Toy &P, Rules Under, const sisd::Witness &Run)
      : P(P), Under(Under), Literal(P, Under), Run(Run), Now(Literal.start()) {}

  const char *take(const WitnessStep &Step);
  bool endsBad(unsigned FromThread = 0);

private:
  const char *takeCacheStep(const WitnessStep &Step, unsigned Variable);
  const char *takeInstruction(const WitnessStep &Step);
  const char *checkMissed(const WitnessStep &Read, unsigned Variable) const;
  Action actionOf(const Instruction &I, unsigned Thread) const;
  std::set<Control> runSilently(unsigned Thread);

  const Toy &P;
  Rules Under;
  Machine Literal;
  const sisd::Witness &Run;
  Configuration Now;
  bool Started = false;
  /// By thread: it has shown the first half of a `fence`.
  std::array<bool, MaxThreads> InFence{};
};

} // namespace

/// Runs \p Thread up to its next step that a witness shows, or once round a
/// loop that has none. Returns all that it passed through.
std::set<Control> Replayer::runSilently(unsigned Thread) {
  std::set<Control> Passed;
  const Control &Self = Now.Threads[Thread];
  while (Passed.insert(Self).second && Self.At != End) {
    const Instruction &I = P.Threads[Thread].Code[Self.At];
    if (I.branches() || I.Does == Op::Assign || I.Does == Op::Nop)
      Literal.execute(Now, Thread);
  }
  return Passed;
}

bool Replayer::endsBad(unsigned FromThread) {
  if (FromThread == P.Threads.size())
    return isBad(P, Now.Threads);
  Control Last = Now.Threads[FromThread];
  for (const Control &Stop : runSilently(FromThread)) {
    Now.Threads[FromThread] = Stop;
    if (endsBad(FromThread + 1))
      return true;
  }
  Now.Threads[FromThread] = Last;
  return false;
}

const char *Replayer::take(const WitnessStep &Step) {
  if (Step.Thread >= P.Threads.size() || !Step.Data.isDefined())
    return "it has no such thread or value";
  if (!llvm::is_contained(
          {Action::Initial, Action::Fetch, Action::WriteBack, Action::Evict},
          Step.Does)) {
    Started = true;
    return takeInstruction(Step);
  }
  for (unsigned Variable = 0; Variable < P.Initial.size(); ++Variable)
    if (Step.Variable == variableName(Variable))
      return takeCacheStep(Step, Variable);
  return "there is no such variable";
}

const char *Replayer::takeCacheStep(const WitnessStep &Step,
                                    unsigned Variable) {
  if (Step.Does == Action::Initial) {
    Now.Llc[Variable] = Step.Data.Bits;
    return Started || P.Initial[Variable] || Step.Data.Bits > 1
               ? "the variable cannot start so"
               : nullptr;
  }
  Started = true;
  if (Step.Does == Action::Evict)
    return Machine::evict(Now, Step.Thread, Variable) ? nullptr
                                                      : "the word is not clean";
  if (Step.Does == Action::Fetch
          ? !Literal.fetch(Now, Step.Thread, Variable)
          : !Literal.writeBack(Now, Step.Thread, Variable))
    return "it is not enabled";
  return Step.Data.Bits == Now.Llc[Variable] ? nullptr
                                             : "it moves another value";
}

Action Replayer::actionOf(const Instruction &I, unsigned Thread) const {
  switch (I.Does) {
  case Op::Read:
  case Op::SyncRead:
    return Action::Read;
  case Op::Write:
    return Under == Rules::Si || Under == Rules::Sc ? Action::SyncWrite
                                                    : Action::Write;
  case Op::SyncWrite:
    return Action::SyncWrite;
  case Op::Cas:
    return Action::Update;
  case Op::Fence:
    return InFence[Thread] ? Action::LlFence : Action::SsFence;
  case Op::SsFence:
    return Action::SsFence;
  case Op::LlFence:
    return Action::LlFence;
  case Op::Choose:
    return Action::Choose;
  default:
    // The thread is in a silent loop, and no step of a toy is this one.
    return Action::Free;
  }
}

const char *Replayer::takeInstruction(const WitnessStep &Step) {
  unsigned T = Step.Thread;
  bool Drained = !Machine::has(Now, T, Entry::Dirty);
  if (Step.Where.Label == UnplacedFence)
    return (Step.Does == Action::SsFence ? Drained
                                         : !Machine::has(Now, T, Entry::Clean))
               ? nullptr
               : "it is not enabled";
  runSilently(T);
  if (Now.Threads[T].At == End)
    return Step.Does == Action::SsFence && Drained ? nullptr
                                                   : "the thread has ended";

  const Instruction &I = P.Threads[T].Code[Now.Threads[T].At];
  if (Step.Does != actionOf(I, T) || Step.Where.Label != I.Label ||
      (I.accessesMemory() && Step.Variable != variableName(I.Variable)))
    return "the thread's next instruction is another";
  InFence[T] = I.Does == Op::Fence && !InFence[T];
  if (InFence[T])
    return Drained ? nullptr : "a word is dirty";

  unsigned Old = Now.Llc[I.Variable];
  if (Configuration Tried = Now; Step.Does == Action::Update && !Step.Stored)
    return Step.Data.Bits == Old && !Literal.execute(Tried, T)
               ? nullptr
               : "it need not wait";
  if ((I.Does == Op::Choose && Step.Data.Bits > 1) ||
      !Literal.execute(Now, T, Step.Data.Bits))
    return "it is not enabled";
  uint64_t Data = Step.Data.Bits;
  uint64_t New = Now.Llc[I.Variable];
  if ((Step.Does == Action::Read &&
       Data != Now.Threads[T].Registers[I.Register]) ||
      (Step.Does == Action::Write &&
       Data != Machine::pending(Now, T, I.Variable)) ||
      (Step.Does == Action::SyncWrite && Data != New) ||
      (Step.Does == Action::Update &&
       (Data != Old || Step.Stored != sisd::Value{New})))
    return "it has another value";
  return Step.Does == Action::Read ? checkMissed(Step, I.Variable) : nullptr;
}

const char *Replayer::checkMissed(const WitnessStep &Read,
                                  unsigned Variable) const {
  if (!Read.Missed)
    return Read.Data.Bits == Now.Llc[Variable] ||
                   Machine::pending(Now, Read.Thread, Variable)
               ? nullptr
               : "it is stale, but names no write that it missed";
  if (*Read.Missed >= static_cast<size_t>(&Read - Run.Steps.data()))
    return "the write that it missed is yet to come";
  const WitnessStep &Write = Run.Steps[*Read.Missed];
  if (Write.Variable != Read.Variable || Write.Thread == Read.Thread ||
      !llvm::is_contained({Action::Write, Action::SyncWrite, Action::Update},
                          Write.Does))
    return "what it missed is not another thread's write of that word";
  if (Read.MissedIsDirty && !Machine::pending(Now, Write.Thread, Variable))
    return "the write that it missed is not dirty";
  return nullptr;
}

std::string oracle::replay(const Toy &P, Rules Under,
                           const sisd::Witness &Run) {
  constexpr std::array Actions = {
      "read",  "write", "syncwr",  "update", "llfence", "ssfence", "fetch",
      "wrllc", "evict", "initial", "choose", "spawn",   "join",    "free"};
  Replayer Player(P, Under, Run);
  std::string Log;
  for (const WitnessStep &Step : Run.Steps) {
    Log += "\n  P" + std::to_string(Step.Thread) + " " + Step.Where.Label +
           " " + Actions[static_cast<size_t>(Step.Does)] + " " + Step.Variable +
           " " + Step.DataText;
    if (const char *Problem = Player.take(Step))
      return "the witness does not replay:" + Log + "  <- " + Problem;
  }
  return P.Bad.empty() || Player.endsBad()
             ? ""
             : "the witness does not end badly:" + Log;
}
