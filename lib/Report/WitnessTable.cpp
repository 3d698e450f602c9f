//===- WitnessTable.cpp - A witness for people ----------------------------===//
//
//   1  producer  mp.c:8   write x = 1  (stays dirty)
//   2  producer  mp.c:9   write y = 1
//   3  consumer  mp.c:15  read y = 1
//   4  consumer  mp.c:16  read x = 0   (stale: the write of step 1 is ...)
//      consumer  mp.c:16  assertion failed: x == 1
//
//===----------------------------------------------------------------------===//

#include "sisd/Report/Report.h"

#include "llvm/Support/Format.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/raw_ostream.h"

#include <set>

using namespace llvm;
using namespace sisd;

using Action = WitnessStep::Action;

StringRef sisd::nameOf(Action Does) {
  switch (Does) {
  case Action::Read:
    return "read";
  case Action::Write:
    return "write";
  case Action::SyncWrite:
    return "syncwr";
  case Action::Update:
    return "update";
  case Action::LlFence:
    return "llfence";
  case Action::SsFence:
    return "ssfence";
  case Action::Fetch:
    return "fetch";
  case Action::WriteBack:
    return "wrllc";
  case Action::Evict:
    return "evict";
  case Action::Initial:
    return "initial";
  case Action::Choose:
    return "choose";
  case Action::Spawn:
    return "spawn";
  case Action::Join:
    return "join";
  case Action::Free:
    return "free";
  case Action::Wait:
    return "wait";
  }
  llvm_unreachable("every action has a name");
}

std::string sisd::describe(const WitnessStep &Step, const Report &R) {
  // Where every write goes to the LLC, it would mislead to call one a `syncwr`.
  bool AllWritesSync = R.FailsUnderSc || !delaysWrites(R.Machine);
  bool IsPlain = AllWritesSync && Step.Does == Action::SyncWrite;
  std::string Text = nameOf(IsPlain ? Action::Write : Step.Does).str();
  if (!Step.Variable.empty())
    Text += " " + Step.Variable;
  if (Step.Does == Action::Update)
    Text += Step.Stored ? " from " + Step.DataText + " to " + Step.StoredText
                        : " fails on " + Step.DataText;
  else if (!Step.DataText.empty())
    Text += (Step.Variable.empty() ? " " : " = ") + Step.DataText;
  return Step.Call.empty() ? Text : Text + " in " + Step.Call;
}

static std::string shortPlace(const Location &Where) {
  if (Where.Line == 0)
    return Where.Function;
  std::string Place =
      (sys::path::filename(Where.File) + ":" + Twine(Where.Line)).str();
  return Where.Label.empty() ? Place : Place + " " + Where.Label;
}

/// Threads that run the same function are told apart by their numbers.
static std::string threadName(const Witness &Run, unsigned Thread) {
  const std::string &Name = Run.Threads[Thread];
  return count(Run.Threads, Name) == 1 ? Name
                                       : Name + "#" + std::to_string(Thread);
}

/// Marks the cache's steps, and the fences at a thread's start and end, which
/// say no more than its spawn and its join; and vtable pointers that are not
/// stale.
static std::vector<bool> findDetails(const Witness &Run) {
  std::set<StatementRef> SpawnsAndJoins;
  std::vector<size_t> LastStep(Run.Threads.size());
  for (auto [Index, Step] : enumerate(Run.Steps)) {
    if (Step.Does == Action::Spawn || Step.Does == Action::Join)
      SpawnsAndJoins.insert(Step.Statement);
    if (Step.Statement.Function)
      LastStep[Step.Thread] = Index;
  }

  std::vector<bool> Details;
  for (auto [Index, Step] : enumerate(Run.Steps)) {
    bool IsFence = Step.Does == Action::LlFence || Step.Does == Action::SsFence;
    Details.push_back(
        is_contained({Action::Fetch, Action::WriteBack, Action::Evict},
                     Step.Does) ||
        (!Step.Missed &&
         StringRef(Step.DataText).starts_with("&vtable for ")) ||
        (IsFence && SpawnsAndJoins.contains(Step.Statement)) ||
        (Step.Does == Action::SsFence && Index >= LastStep[Step.Thread]));
    if (Step.Missed)
      Details[*Step.Missed] = false;
  }
  return Details;
}

namespace {

struct Row {
  std::string Number{}, Thread{}, Place{}, Step{}, Note{};
  /// A note refers to it.
  bool Cited = false;
};

} // namespace

static std::vector<Row> rowsOf(const Report &R, bool CacheSteps) {
  const Witness &Run = *R.Run;

  const char *Pending = hasStoreBuffers(R.Machine) ? "buffered" : "dirty";
  size_t Number = 0;
  std::vector<bool> Details = findDetails(Run);
  std::vector<Row> Rows;
  std::vector<size_t> RowOf(Run.Steps.size());
  for (auto [Index, Step] : enumerate(Run.Steps)) {
    if (Index == Run.RepeatsFrom)
      Rows.push_back({.Step = "and then, for ever:", .Cited = true});
    if (!CacheSteps && Details[Index])
      continue;
    RowOf[Index] = Rows.size();
    Rows.push_back(
        {std::to_string(++Number),
         Step.Does == Action::Initial ? "" : threadName(Run, Step.Thread),
         shortPlace(Step.Where), describe(Step, R)});
    if (!Step.Missed)
      continue;
    Row &Missed = Rows[RowOf[*Step.Missed]];
    std::string Write = "the write of step " + Missed.Number;
    Rows.back().Note = Step.MissedIsDirty
                           ? "stale: " + Write + " is still " + Pending
                           : "stale: an old copy hides " + Write;
    Missed.Cited = true;
    if (Step.MissedIsDirty)
      Missed.Note = std::string("stays ") + Pending;
  }
  return Rows;
}

/// Cuts the middle from each long stretch in which one thread runs and nothing
/// goes stale, such as a loop that fills an array.
static std::vector<Row> abridge(ArrayRef<Row> Rows) {
  constexpr size_t Longest = 16;
  constexpr size_t KeptAtEachEnd = 4;
  std::vector<Row> Kept;
  while (!Rows.empty()) {
    ArrayRef<Row> Stretch = Rows.take_while([&](const Row &R) {
      return R.Thread == Rows.front().Thread && R.Note.empty() && !R.Cited;
    });
    if (Stretch.empty())
      Stretch = Rows.take_front();
    Rows = Rows.drop_front(Stretch.size());
    if (Stretch.size() > Longest) {
      append_range(Kept, Stretch.take_front(KeptAtEachEnd));
      Kept.push_back(
          {.Thread = Stretch.front().Thread,
           .Step = "... " + std::to_string(Stretch.size() - 2 * KeptAtEachEnd) +
                   " more steps"});
      Stretch = Stretch.take_back(KeptAtEachEnd);
    }
    append_range(Kept, Stretch);
  }
  return Kept;
}

void sisd::printWitness(const Report &R, bool CacheSteps, raw_ostream &OS) {
  const Witness &Run = *R.Run;
  std::vector<Row> Rows = rowsOf(R, CacheSteps);
  if (!CacheSteps)
    Rows = abridge(Rows);
  Rows.push_back(
      {.Thread = Run.FailingThread ? threadName(Run, *Run.FailingThread) : "",
       .Place = shortPlace(Run.Where),
       .Step = Run.Failure});

  size_t ThreadWidth = 0;
  size_t PlaceWidth = 0;
  size_t StepWidth = 0;
  for (const Row &Line : Rows) {
    ThreadWidth = std::max(ThreadWidth, Line.Thread.size());
    PlaceWidth = std::max(PlaceWidth, Line.Place.size());
    if (!Line.Note.empty())
      StepWidth = std::max(StepWidth, Line.Step.size());
  }
  for (const Row &Line : Rows) {
    OS << right_justify(Line.Number, 4) << "  "
       << left_justify(Line.Thread, ThreadWidth) << "  "
       << left_justify(Line.Place, PlaceWidth) << "  ";
    if (Line.Note.empty())
      OS << Line.Step << '\n';
    else
      OS << left_justify(Line.Step, StepWidth) << "  (" << Line.Note << ")\n";
  }
}
