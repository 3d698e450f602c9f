//===- WitnessTable.cpp - A witness for people ----------------------------===//
//
//   1  producer  mp.c:8   write data = 1  (stays dirty)
//   2  producer  mp.c:9   write flag = 1
//   3  consumer  mp.c:15  read flag = 1
//   4  consumer  mp.c:16  read data = 0   (stale: the 1 of step 1 is still
//   dirty)
//      consumer  mp.c:16  assertion failed: data == 1
//
//===----------------------------------------------------------------------===//

#include "sisd/Report/Report.h"

#include "llvm/Support/Format.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/raw_ostream.h"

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
  }
  llvm_unreachable("every action has a name");
}

static std::string describeStep(const WitnessStep &Step) {
  std::string Text = nameOf(Step.Does).str();
  if (!Step.Variable.empty())
    Text += " " + Step.Variable;
  if (Step.Does == Action::Update)
    return Text + (Step.Stored
                       ? " from " + Step.DataText + " to " + Step.StoredText
                       : " fails on " + Step.DataText);
  if (Step.DataText.empty())
    return Text;
  return Text + (Step.Variable.empty() ? " " : " = ") + Step.DataText;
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

/// The fences of a thread's start and end say no more than its spawn and join.
static bool isDetail(const Witness &Run, size_t Index) {
  const WitnessStep &Step = Run.Steps[Index];
  if (Step.Does != Action::LlFence && Step.Does != Action::SsFence)
    return is_contained({Action::Fetch, Action::WriteBack, Action::Evict},
                        Step.Does);
  auto IsOwn = [&](const WitnessStep &Other) {
    return Other.Thread == Step.Thread && Other.Statement.Function;
  };
  ArrayRef<WitnessStep> Steps = Run.Steps;
  if (none_of(Steps.drop_front(Index + 1), IsOwn) &&
      Step.Does == Action::SsFence)
    return true;
  return any_of(Steps, [&](const WitnessStep &Other) {
    return Other.Statement == Step.Statement &&
           (Other.Does == Action::Spawn || Other.Does == Action::Join);
  });
}

void sisd::printWitness(const Witness &Run, bool CacheSteps, raw_ostream &OS) {
  struct Row {
    std::string Thread, Place, Step, Note{};
  };
  std::vector<Row> Rows;
  std::vector<size_t> RowOf(Run.Steps.size());
  for (auto [Index, Step] : enumerate(Run.Steps)) {
    if (!CacheSteps && isDetail(Run, Index))
      continue;
    RowOf[Index] = Rows.size();
    Row &Added = Rows.emplace_back(
        Row{Step.Does == Action::Initial ? "" : threadName(Run, Step.Thread),
            shortPlace(Step.Where), describeStep(Step)});
    if (!Step.Missed)
      continue;
    size_t Missed = RowOf[*Step.Missed];
    std::string Write = "the write of step " + std::to_string(Missed + 1);
    Added.Note = Step.MissedIsDirty ? "stale: " + Write + " is still dirty"
                                    : "stale: an old copy hides " + Write;
    if (Step.MissedIsDirty)
      Rows[Missed].Note = "stays dirty";
  }
  Row Failure{Run.FailingThread ? threadName(Run, *Run.FailingThread) : "",
              shortPlace(Run.Where), Run.Failure};

  size_t ThreadWidth = Failure.Thread.size();
  size_t PlaceWidth = Failure.Place.size();
  size_t StepWidth = 0;
  for (const Row &R : Rows) {
    ThreadWidth = std::max(ThreadWidth, R.Thread.size());
    PlaceWidth = std::max(PlaceWidth, R.Place.size());
    if (!R.Note.empty())
      StepWidth = std::max(StepWidth, R.Step.size());
  }
  auto Print = [&](const std::string &Number, const Row &R) {
    OS << right_justify(Number, 4) << "  "
       << left_justify(R.Thread, ThreadWidth) << "  "
       << left_justify(R.Place, PlaceWidth) << "  ";
    if (R.Note.empty())
      OS << R.Step << '\n';
    else
      OS << left_justify(R.Step, StepWidth) << "  (" << R.Note << ")\n";
  };
  for (auto [Index, R] : enumerate(Rows))
    Print(std::to_string(Index + 1), R);
  Print("", Failure);
}
