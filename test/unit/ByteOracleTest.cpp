//===- ByteOracleTest.cpp - Is the byte oracle itself right? --------------===//
//
// On programs whose answers follow from docs/model.md by hand, against the
// oracle for whole words, and against its own search without savings.
//
//===----------------------------------------------------------------------===//

#include "ByteOracle/Replay.h"
#include "Oracle/Histories.h"
#include "Oracle/Termination.h"
#include "Seeds.h"

#include "llvm/ADT/STLExtras.h"

using namespace bytes;
using sisd::test::seeds;

static constexpr std::array AllRules = {Rules::SiSd, Rules::Si,  Rules::Sd,
                                        Rules::Sc,   Rules::Tso, Rules::Pso};
static constexpr unsigned Pointer = NumDataRegisters;
static constexpr Instruction SsFence = {.Drains = true};
static constexpr Instruction LlFence = {.Drops = true};
static constexpr Instruction Spawn = {.Does = Op::Spawn, .Target = 1};
static constexpr Instruction Join = {.Does = Op::Join, .Target = 1};
static constexpr Instruction Malloc = {
    .Does = Op::Malloc, .Register = Pointer, .Target = NumVariables};
static constexpr Instruction Free = {.Does = Op::Free, .Register = Pointer};

static Instruction load(unsigned Register, Place At, unsigned Size) {
  return {Op::Read, At, Size, Register};
}
static Instruction store(Place At, unsigned Size, uint64_t Value) {
  return {Op::Write, At, Size, 0, Value};
}
static Instruction ifZero(unsigned Register, unsigned Target) {
  return {.Does = Op::IfEqual, .Register = Register, .Target = Target};
}

/// The models under which \p P lacks the property.
static std::string failing(const Code &P, Question Asked = {}) {
  constexpr std::array Names = {"sisd", "si", "sd", "sc", "tso", "pso"};
  std::string List;
  for (auto [Under, Name] : llvm::zip(AllRules, Names)) {
    Asked.Under = Under;
    std::optional<bool> Violated = isViolated(P, Asked);
    if (Violated != false)
      List += (List.empty() ? "" : " ") + std::string(Violated ? Name : "?");
  }
  return List;
}

/// The models under which each thread's first registers can end so.
static std::string reaching(Code P, std::vector<std::vector<uint64_t>> Values) {
  Result &Wanted = P.Claimed.Listed.emplace_back();
  for (auto [T, Registers] : llvm::enumerate(Values)) {
    for (auto [R, Value] : llvm::enumerate(Registers)) {
      Wanted[T * NumDataRegisters + R] = Value;
      P.Claimed.Observed |= 1U << (T * NumDataRegisters + R);
    }
  }
  return failing(P);
}

static constexpr const char *Always = "sisd si sd sc tso pso";

TEST(ByteOracle, NarrowAccessesGoApartAndWideOnesDoNot) {
  std::vector Narrow = {store({0}, 1, 1), store({1}, 1, 1)};
  std::vector Wide = {store({0}, 2, 0x101)};
  std::vector Bytes = {load(0, {1}, 1), load(1, {0}, 1)};
  std::vector Word = {load(0, {0}, 2)};
  EXPECT_EQ(reaching({{Bytes, Narrow}}, {{1, 0}}), "sisd si sd pso");
  EXPECT_EQ(reaching({{Bytes, Wide}}, {{1, 0}}), "sisd si");
  EXPECT_EQ(reaching({{Word, Narrow}}, {{0x100}}), "sisd sd pso");
  EXPECT_EQ(reaching({{Word, Wide}}, {{0x100}}), "");
  EXPECT_EQ(reaching({{Word, Wide}}, {{0x001}}), "");
  EXPECT_EQ(reaching({{{Bytes[0], LlFence, Bytes[1]},
                       {Narrow[0], SsFence, Narrow[1]}}},
                     {{1, 0}}),
            "");
}

TEST(ByteOracle, ANarrowWriteJoinsOrIsAbsorbed) {
  std::vector Word = {load(0, {0}, 2)};
  Instruction Low = store({0}, 1, 2);
  Instruction Wide = store({0}, 2, 0x101);
  EXPECT_EQ(reaching({{Word, {Wide, Low}}}, {{0x002}}), "");
  EXPECT_EQ(reaching({{Word, {Low, Wide}}}, {{0x102}}), "");
  EXPECT_EQ(reaching({{Word, {Low, Wide}}}, {{0x002}}), Always);
}

TEST(ByteOracle, AWideReadIsASnapshotUnderOwnWrites) {
  Code P = {{{store({0}, 1, 1), load(0, {0}, 2)},
             {store({1}, 1, 1), load(0, {0}, 2)}}};
  EXPECT_EQ(reaching(P, {{0x001}, {0x100}}), "sisd sd tso pso");
  EXPECT_EQ(reaching(P, {{0x100}}), "");
  EXPECT_EQ(failing(P, {.Robust = true}), "sisd sd tso pso");
}

TEST(ByteOracle, AnUpdateWaitsOnlyForItsOwnBytes) {
  Code P = {
      {{store({0}, 1, 1), {Op::Exchange, {1}, 1, 0, 1}}, {load(0, {0}, 2)}}};
  EXPECT_EQ(reaching(P, {{}, {0x100}}), "sisd sd pso");
  P.Threads[0][0].Size = 2;
  EXPECT_EQ(reaching(P, {{}, {0x100}}), "");
}

TEST(ByteOracle, PiecesMoveInAnyOrder) {
  Instruction Fill = {Op::Fill, {0}, 4, 0, 1};
  std::vector Word = {load(0, {0}, 4)};
  EXPECT_EQ(reaching({{Word, {Fill}}}, {{0x0100'0100}}), Always);
  Fill.Starts = 0b0100;
  EXPECT_EQ(reaching({{Word, {Fill}}}, {{0x0100'0100}}), "");
  EXPECT_EQ(reaching({{Word, {Fill}}}, {{0x0101'0000}}), Always);
  EXPECT_EQ(reaching({{Word, {store({1}, 2, 0x101)}}}, {{0x1'0000}}), Always);

  // The source is aligned to 2 only.
  Instruction Copy = {.Does = Op::Copy, .Size = 7, .From = {10}, .Starts = 0};
  std::vector<unsigned> Sizes;
  for (Piece Part : Copy.pieces())
    Sizes.push_back(Part.Size);
  EXPECT_EQ(Sizes, (std::vector<unsigned>{2, 2, 2, 1}));
}

TEST(ByteOracle, AnOverlappingCopyReadsBeforeItOverwrites) {
  for (auto [To, Moved] : {std::pair(1U, 0x0302'0101), {0U, 0x0404'0302}}) {
    Code P = {{{{.Does = Op::Copy, .At = {To}, .Size = 3, .From = {1 - To}},
                load(0, {0}, 4)},
               {}},
              {1, 2, 3, 4}};
    for (Rules Under : AllRules)
      EXPECT_EQ(explore(P, Under)->Results,
                std::set{Result{static_cast<uint64_t>(Moved)}});
  }
}

TEST(ByteOracle, TheHeap) {
  Instruction Set = store({0, Pointer}, 4, 1);
  Instruction Publish = {.Does = Op::Write, .Size = 8, .Source = Pointer};
  std::vector Reader = {load(Pointer, {0}, 8), ifZero(Pointer, 4),
                        load(0, {0, Pointer}, 4), ifZero(0, 4)};
  EXPECT_EQ(failing({{{Malloc, Set, Publish}, Reader}}), "sisd si sd pso");
  EXPECT_EQ(failing({{{Malloc, Set, SsFence, Publish}, Reader}}), "sisd si");
  EXPECT_EQ(failing({{{Malloc, Set, Publish, Free}, Reader}}), Always);

  EXPECT_EQ(failing({{{Malloc, Reader[2], Set, Free}}}), "");
  EXPECT_EQ(failing({{{Malloc, Free, Free}}}), Always);
  EXPECT_EQ(failing({{{Set}}}), Always);
  EXPECT_EQ(failing({{{Malloc, store({16, Pointer}, 1, 1)}}}), Always);
}

TEST(ByteOracle, SpawnAndJoinOrder) {
  Code P = {{{store({0}, 1, 1), Spawn, Join, load(0, {1}, 1)},
             {load(0, {0}, 1), store({1}, 1, 1)}}};
  EXPECT_EQ(reaching(P, {{1}, {1}}), Always);
  EXPECT_EQ(reaching(P, {{0}}), "");
  EXPECT_EQ(reaching(P, {{}, {0}}), "");
  EXPECT_EQ(failing(P, {.Robust = true}), "");
}

TEST(ByteOracle, CyclesInsideAWord) {
  Code P = {
      {{store({0}, 1, 1), load(0, {1}, 1)}, {{Op::Exchange, {0}, 2, 0, 2}}}};
  EXPECT_EQ(failing(P, {.Robust = true}), "sisd si sd tso pso");
  // The two share a word, but no byte.
  P.Threads[1] = {store({2}, 1, 1), load(0, {3}, 1)};
  EXPECT_EQ(failing(P, {.Robust = true}), "");
}

TEST(ByteOracle, AQuietCacheKeepsItsCopy) {
  auto Waiting = [](Instruction Also) {
    return failing(
        {{{Also, load(0, {0}, 1), ifZero(0, 0)}, {store({0}, 1, 1)}}},
        {.Progress = true});
  };
  EXPECT_EQ(Waiting({}), "sisd si");
  EXPECT_EQ(Waiting(LlFence), "");
  EXPECT_EQ(Waiting({Op::Exchange, {1}, 1, 1}), "sisd si");
  EXPECT_EQ(Waiting({Op::CompareExchange, {0}, 2, 1, 0, 9}), "");

  Code Handshake = {
      {{store({0}, 1, 1), LlFence, load(0, {1}, 1), ifZero(0, 1)},
       {LlFence, load(0, {0}, 1), ifZero(0, 0), store({1}, 1, 1)}}};
  EXPECT_EQ(failing(Handshake, {.Progress = true}), "sisd sd tso pso");
}

TEST(ByteOracle, AWitnessMustBeARun) {
  using Action = sisd::WitnessStep::Action;
  Code P = {{{load(0, {1}, 1), load(1, {0}, 1)},
             {store({0}, 1, 1), store({1}, 1, 1)}}};
  P.Claimed = {0b11, {{1, 0}}};
  sisd::Witness Run;
  for (const char *Label : {"B0", "B1", "A0", "A1"}) {
    sisd::WitnessStep &Step = Run.Steps.emplace_back();
    Step.Does = Label[0] == 'A' ? Action::Read : Action::Write;
    Step.Where.Label = Label;
    Step.Data.Bits = Run.Steps.size() == 4 ? 0 : 1;
  }
  EXPECT_EQ(replays(P, {Rules::Pso}, Run, /*ShowsAll=*/true), true);
  EXPECT_EQ(replays(P, {Rules::Tso}, Run, /*ShowsAll=*/true), false);
  Run.Steps[3].Data.Bits = 1;
  EXPECT_EQ(replays(P, {Rules::Pso}, Run, /*ShowsAll=*/true), false);
  Run.Steps[3].Data.Bits = 0;
  std::swap(Run.Steps[1], Run.Steps[2]);
  EXPECT_EQ(replays(P, {Rules::Pso}, Run, /*ShowsAll=*/true), false);
}

/// Drops from \p T what only a toy can do, and gives the same program with its
/// variables side by side in one word.
static Code translate(oracle::Toy &T, bool KeepsLoops) {
  using Word = oracle::Op;
  Code P;
  std::ranges::fill(T.Initial, 0);
  for (oracle::Thread &Thread : T.Threads) {
    std::vector<Instruction> &Body = P.Threads.emplace_back();
    for (oracle::Instruction &I : Thread.Code) {
      Instruction New = {Op::Fence, {2 * I.Variable}, 2, I.Register};
      if (I.Does == Word::IfEqual || I.Does == Word::IfUnequal) {
        if (!KeepsLoops && I.Target <= Body.size())
          I.Target = oracle::End;
        I.A.Constant = 0;
        New.Does = I.Does == Word::IfEqual ? Op::IfEqual : Op::IfUnequal;
        New.Register = *I.A.Register;
        New.Expected = I.B.Constant;
        New.Target = std::min<size_t>(I.Target, Thread.Code.size());
      } else if (I.accessesMemory()) {
        I.A.Register = I.B.Register = std::nullopt;
        New.Does = I.Does == Word::Read  ? Op::Read
                   : I.Does == Word::Cas ? Op::Cas
                                         : Op::Write;
        New.IsSync = I.Does == Word::SyncWrite;
        New.Expected = I.A.Constant;
        New.Value = (I.Does == Word::Cas ? I.B : I.A).Constant;
      } else {
        New.Drains = I.Does == Word::Fence || I.Does == Word::SsFence;
        New.Drops = I.Does == Word::Fence || I.Does == Word::LlFence;
        I.Does = New.isLocal() ? Word::Nop : I.Does;
      }
      Body.push_back(New);
    }
  }
  return P;
}

static std::optional<std::set<Result>> resultsOf(const oracle::Toy &T,
                                                 Rules Under, size_t Limit) {
  auto All = oracle::Machine(T, Under).observations(Limit);
  if (!All)
    return std::nullopt;
  std::set<Result> Results;
  for (const oracle::Observation &Seen : *All) {
    Result Final{};
    bool HasEnded = true;
    for (unsigned Thread = 0; Thread < T.Threads.size(); ++Thread) {
      HasEnded &= Seen[Thread].At == oracle::End;
      llvm::copy(Seen[Thread].Registers, &Final[Thread * NumDataRegisters]);
    }
    if (HasEnded)
      Results.insert(Final);
  }
  return Results;
}

static std::optional<std::set<Result>>
resultsOf(const std::optional<Behaviour> &Does) {
  return Does ? std::optional(Does->Results) : std::nullopt;
}

namespace {

/// Compares two answers wherever there are both.
struct Comparison {
  size_t Count = 0;

  template <typename T>
  bool agree(const std::optional<T> &One, const std::optional<T> &Other) {
    Count += One && Other ? 1 : 0;
    return !One || !Other || One == Other;
  }
};

} // namespace

TEST(ByteOracle, AgreesOnWholeWords) {
  constexpr size_t Limit = 5000;
  Comparison Both;
  auto Seeds = seeds(400);
  for (unsigned Seed : Seeds) {
    Random Dice(Seed);
    oracle::Toy T = oracle::randomCode(Dice);
    Rules Under = Dice.pick(AllRules);
    bool KeepsLoops = Seed % 2 == 0;
    Code P = translate(T, KeepsLoops);
    ASSERT_TRUE(Both.agree(resultsOf(T, Under, Limit),
                           resultsOf(explore(P, Under, {Limit}))) &&
                (KeepsLoops ? Both.agree(makesProgress(T, Under, Limit),
                                         makesProgress(P, Under, {Limit}))
                            : Both.agree(isRobust(T, Under, Limit),
                                         isRobust(P, Under, {Limit}))))
        << "seed " << Seed << "\n"
        << P.text();
  }
  EXPECT_GT(Both.Count, Seeds.size());
}

TEST(ByteOracle, ItsSavingsChangeNothing) {
  constexpr Effort Literal = {.MaxStates = 8000, .Saves = false};
  Comparison Both;
  auto Seeds = seeds(100);
  for (unsigned Seed : Seeds) {
    Random Dice(Seed);
    Trial Drawn = drawTrial(Dice, {}, 300);
    const Code &P = Drawn.Program;
    Rules Under = Drawn.Asked.Under;
    ASSERT_TRUE(
        Both.agree(explore(P, Under), explore(P, Under, Literal)) &&
        (!Drawn.Asked.Robust ||
         Both.agree(isRobust(P, Under), isRobust(P, Under, Literal))) &&
        (!Drawn.Asked.Progress ||
         Both.agree(makesProgress(P, Under), makesProgress(P, Under, Literal))))
        << "seed " << Seed << "\n"
        << P.text();
  }
  EXPECT_GT(2 * Both.Count, Seeds.size());
}
