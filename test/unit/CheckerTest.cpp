//===- CheckerTest.cpp - Threads, memory and budgets ----------------------===//
//
// What the paper's language lacks, and the random programs therefore do not
// try.
//
//===----------------------------------------------------------------------===//

#include "Support.h"

#include "sisd/IR/Primitive.h"
#include "sisd/Synthesis/Synthesis.h"

#include "gtest/gtest.h"

#include <set>

using namespace sisd;
using namespace sisd::test;

namespace {

/// "safe", the failure, or "unknown: " and the reason.
std::string resultOf(const std::string &Text,
                     const CheckerOptions &Options = {}) {
  Outcome O = verify(parsed(Text), Options);
  if (O.Result == Status::Violated)
    return O.Run->Failure;
  return O.Result == Status::Safe ? "safe" : "unknown: " + O.Message;
}

/// A program whose `main` runs \p Own beside a thread that runs \p Other with
/// the address of a fresh 16-byte `node` in `$p`.
std::string twoThreads(const std::string &Own, const std::string &Other) {
  return "data x=0 y=0 flag=0\n"
         "function other($p) registers $a $b begin " +
         Other +
         " end\n"
         "process main registers $p $t $a $b begin\n"
         "  $p := malloc(16) \"node\"; $t := spawn other($p); " +
         Own + " end\n";
}

std::string inMain(const std::string &Body) { return twoThreads(Body, "nop;"); }

TEST(Threads, SpawnAndJoinOrderMemory) {
  EXPECT_EQ(resultOf(R"(data x=0 y=0
    function f() registers $a begin
      $a := x; assert($a == 1); y := 2; return(7); end
    process main registers $t $a begin
      $a := y; x := 1; $t := spawn f(); $a := join($t); assert($a == 7);
      $a := y; assert($a == 2); end)"),
            "safe");
}

TEST(Threads, AreJoinedOnce) {
  const std::string Failure = "join of a thread that cannot be joined";
  EXPECT_EQ(resultOf(inMain("$a := join($t); $a := join($t);")), Failure);
  EXPECT_EQ(resultOf(inMain("$a := join(5);")), Failure);
  EXPECT_EQ(resultOf(inMain("$a := join(self());")), Failure);
}

TEST(Threads, AreLimited) {
  EXPECT_EQ(resultOf(inMain("L: $t := spawn other(0); goto L;")),
            "unknown: more than 64 threads");
}

TEST(Threads, OneThatNeverActsHoldsUpNoOther) {
  EXPECT_EQ(resultOf(twoThreads("L: goto L;", "assert(0) \"reached\";")),
            "reached");
  EXPECT_EQ(resultOf(twoThreads("L: x := 1; x := 0; goto L;",
                                "y := 1; assert(0) \"reached\";")),
            "reached");
}

TEST(Heap, FreshMemoryCanBeStale) {
  auto Publish = [](const std::string &Ss, const std::string &Ll) {
    return resultOf(
        twoThreads("$a := malloc(8); u64[$a] := 1;" + Ss + "x := $a;",
                   "L: $a := x; cbranch(!$a) L;" + Ll +
                       "$b := u64[$a]; assert($b == 1);"));
  };
  const std::string Failure = "use of an uninitialised value in a condition";
  EXPECT_EQ(Publish("ssfence;", "llfence;"), "safe");
  EXPECT_EQ(Publish("", "llfence;"), Failure);
  EXPECT_EQ(Publish("ssfence;", ""), Failure);
}

TEST(Heap, MisuseIsABadState) {
  EXPECT_EQ(resultOf(twoThreads("free($p);", "u64[$p] := 1;")),
            "access to node after its end");
  EXPECT_EQ(resultOf(twoThreads("free($p);", "free($p);")),
            "double free of node");
  EXPECT_EQ(resultOf(twoThreads("$a := join($t); free($p);", "u64[$p] := 1;")),
            "safe");
  EXPECT_EQ(resultOf(inMain("$a := u64[offset($p, 9)];")),
            "out-of-bounds access to node");
  EXPECT_EQ(resultOf(inMain("$a := u8[offset($p, -1)];")),
            "out-of-bounds access to node");
  EXPECT_EQ(resultOf(inMain("$a := u8[offset(&x, 1 << 26)];")),
            "out-of-bounds access to x");
  EXPECT_EQ(resultOf(inMain("$a := u8[8];")), "access through a null pointer");
  EXPECT_EQ(resultOf(inMain("free(&x);")),
            "free of a pointer that no allocation returned");
}

TEST(Heap, ADanglingPointerNeverComesBackToLife) {
  EXPECT_EQ(resultOf(inMain(R"(
      L: $a := malloc(8) "cell"; cbranch(!$b) M; u64[$b] := 1;
      M: x := 1; free($a); y := 1; $b := $a; goto L;)")),
            "access to cell after its end");
  EXPECT_EQ(resultOf(R"(
    function f($old) registers $own begin
      $own := alloca(8) "slot"; cbranch(!$old) L; u64[$old] := 1;
      L: return($own); end
    process main registers $p begin $p := call f(0); $p := call f($p); end)"),
            "access to slot after its end");
}

TEST(Heap, ALoopThatFreesWhatItAllocatesIsFinite) {
  EXPECT_EQ(resultOf(twoThreads(
                "L: $a := malloc(8); u64[$a] := 1; x := 1; free($a); goto L;",
                "$a := x;")),
            "safe");
}

TEST(Values, UndefinedBitsMayBeCopiedAndMasked) {
  EXPECT_EQ(resultOf(inMain("$a := u64[$p]; x := ($a & ~6) | 2; $a := x;"
                            "assert(($a >> 1 & 3) == 1);")),
            "safe");
  EXPECT_EQ(resultOf(inMain("$a := u64[$p]; $a := u8[$a];")),
            "use of an uninitialised value as an address");
}

TEST(Values, ADeadAssignmentStillTraps) {
  EXPECT_EQ(resultOf(inMain("$a := x; $a := 1 / $a;")), "division by zero");
}

TEST(Values, ASpinCounterCostsNoStates) {
  EXPECT_EQ(resultOf(twoThreads("L: $b := $b + 1; $a := flag; cbranch(!$a) L;",
                                "flag := 1;")),
            "safe");
}

TEST(Values, NorDoesOneThatIsPassedAndIgnored) {
  EXPECT_EQ(
      resultOf(
          "data flag=0 function pause($spins) begin nop; end\n"
          "process P registers $n $a begin\n"
          "  L: $n := $n + 1; call pause($n); $a := flag; cbranch(!$a) L; end\n"
          "process Q begin flag := 1; end"),
      "safe");
}

TEST(MixedSizes, NeighboursDoNotOverwriteEachOther) {
  EXPECT_EQ(resultOf(twoThreads(
                "u8[&x] := 1; $a := join($t); $a := x; assert($a == 0x201);",
                "u8[&x + 1] := 2;")),
            "safe");
}

TEST(MixedSizes, AnAlignedWordNeverTears) {
  EXPECT_EQ(resultOf(twoThreads(
                "x := 0x100000001;",
                "$b := u32[&x]; $a := x; assert(u32($a) == $a >> 32);")),
            "safe");
  EXPECT_EQ(resultOf(twoThreads("fill(&x, 1, 8, 1);",
                                "$a := x; assert(u32($a) == $a >> 32);")),
            "safe");
}

TEST(MixedSizes, AMisalignedOneDoes) {
  EXPECT_EQ(resultOf(twoThreads(
                "fill($p, 0, 16); ssfence; flag := 1; u16[$p + 7] := 0x101;",
                "L: $a := flag; cbranch(!$a) L; llfence; $a := u16[$p + 7];"
                "assert($a != 1) \"torn\";")),
            "torn");
}

TEST(MixedSizes, ClearingAStructDoesNotJoinItsFields) {
  EXPECT_EQ(
      resultOf(twoThreads(
          "fill(&x, 0, 8); u32[&x] := 1; u32[&x + 4] := 1;",
          "$a := u32[&x + 4]; $b := u32[&x]; assert($b >= $a) \"reordered\";")),
      "reordered");
}

TEST(MixedSizes, ADirtyByteLeavesTheOthersStale) {
  auto Read = [](const std::string &Ll) {
    return resultOf(
        twoThreads("$a := x; u8[&x] := 1; ssfence; flag := 1;",
                   "L: $a := flag; cbranch(!$a) L; u8[&x + 1] := 2;" + Ll +
                       "$a := x; assert($a == 0x201) \"stale\";"));
  };
  EXPECT_EQ(Read(""), "stale");
  EXPECT_EQ(Read("llfence;"), "safe");
}

TEST(MixedSizes, ALaterWideReadJoinsNoEarlierWrites) {
  EXPECT_EQ(resultOf(twoThreads("$a := u32[&x + 4]; llfence; $b := u32[&x];"
                                "$t := join($t); $p := x;"
                                "assert($b >= $a) \"reordered\";",
                                "u32[&x] := 1; u32[&x + 4] := 1;")),
            "reordered");
}

TEST(MixedSizes, AWideReadIsOneSnapshot) {
  auto Write = [](const std::string &Ss) {
    return resultOf(
        twoThreads("u32[&x] := 1;" + Ss + "u32[&x + 4] := 1;",
                   "$a := x; assert($a != 1 << 32) \"reordered\";"));
  };
  EXPECT_EQ(Write(""), "reordered");
  EXPECT_EQ(Write("ssfence;"), "safe");
}

TEST(Copies, MoveSingleBytesUnlessToldOtherwise) {
  EXPECT_EQ(resultOf(twoThreads("fill(&x, 1, 2);",
                                "$a := u16[&x]; assert($a != 1) \"torn\";")),
            "torn");
}

TEST(Heap, AWriteMustArriveBeforeAnotherThreadFrees) {
  auto Write = [](const std::string &Ss) {
    return resultOf(twoThreads("u8[$p] := 1;" + Ss + "flag := 1;",
                               "L: $a := flag; cbranch(!$a) L; free($p);"));
  };
  EXPECT_NE(Write("").find("write to it is still pending"), std::string::npos);
  EXPECT_EQ(Write("ssfence;"), "safe");
}

TEST(Primitives, CanBeAskedForOneResult) {
  std::array<Value, 1> Quotient;
  EXPECT_EQ(computePrimitive("fdiv.f32", {Value(), Value()}, Quotient),
            Fault::None);
  EXPECT_EQ(Quotient[0].Bits & INT32_MAX, 0x7fc00000U) << "a quiet NaN";
}

TEST(Copies, MayOverlap) {
  const std::string Count =
      "$p := malloc(200); x := $p;"
      "L: u8[$p + $a] := $a; $a := $a + 1; cbranch($a < 200) L;";
  for (bool Private : {true, false}) {
    CheckerOptions Options{.Reduce = {.PrivateMemory = Private}};
    EXPECT_EQ(
        resultOf(inMain(Count +
                        "copy($p + 3, $p, 190); $a := u8[$p + 192];"
                        "$b := u8[$p + 70]; assert($a == 189 && $b == 67);"),
                 Options),
        "safe");
    EXPECT_EQ(
        resultOf(inMain(Count +
                        "copy($p, $p + 3, 190); $a := u8[$p + 189];"
                        "$b := u8[$p + 61]; assert($a == 192 && $b == 64);"),
                 Options),
        "safe");
  }
}

TEST(Size, ManyWordsTakeLittleMemoryAndHideNoRace) {
  auto After = [](const std::string &Fence) {
    return resultOf(R"(data table:160000=0 go=0
      function reader() registers $a $b begin
        L: $a := go; cbranch(!$a) L; llfence;
        $a := u64[&table + 159992];)" +
                        Fence + R"( $b := u64[&table + 159984];
        assert($b >= $a) "stale"; end
      process main registers $i $t begin
        L: u64[&table + $i] := 1; $i := $i + 8; cbranch($i < 160000) L;
        $t := spawn reader(); go := 1;
        syncwr: u64[&table + 159984] := 2; u64[&table + 159992] := 2; end)",
                    {.Limits = {.MemoryMiB = 200}});
  };
  EXPECT_EQ(After(""), "stale");
  EXPECT_EQ(After("llfence;"), "safe");
}

TEST(Gaps, AreUnknownOnlyIfReached) {
  EXPECT_EQ(resultOf(inMain("$a := x; cbranch(!$a) end; unsupported \"asm\";")),
            "safe");
  EXPECT_EQ(resultOf(twoThreads(
                "$a := x; cbranch(!$a) end; unsupported \"asm\";", "x := 1;")),
            "unknown: asm");
  EXPECT_EQ(resultOf(twoThreads("unsupported \"asm\";", "assert(0) \"real\";")),
            "real");
}

TEST(Budgets, NameWhatGrows) {
  CheckerOptions Few{.Limits = {.MaxStates = 5000}};
  auto Says = [&](const std::string &Text, llvm::StringRef Part) {
    std::string Verdict = resultOf(Text, Few);
    EXPECT_TRUE(llvm::StringRef(Verdict).starts_with(
        "unknown: the budget of 5000 states"))
        << Verdict;
    EXPECT_TRUE(llvm::StringRef(Verdict).contains(Part)) << Verdict;
  };
  Says(twoThreads("$a := x;", "L: $a := update(x, 1, $a + 1); goto L;"),
       "`x` takes");
  Says(twoThreads("$a := x;", "L: $a := malloc(8); x := $a; goto L;"),
       "objects are allocated");
  Says(inMain("L: $a := $a + 1; cbranch($a) L;"),
       "the loop here runs for long");
}

TEST(Budgets, CountTheWorkOnLargeStaleSets) {
  Outcome O = verify(parsed(twoThreads("L: $a := x; assert($a != -1); goto L;",
                                       "L: $a := x; x := $a + 1; goto L;")),
                     {.Limits = {.MaxStates = 200'000}});
  EXPECT_EQ(O.Result, Status::Unknown);
  EXPECT_LT(O.Stats.States, 100'000U);
}

TEST(Budgets, HoldInsideALargeFill) {
  EXPECT_TRUE(
      llvm::StringRef(
          resultOf(inMain("$a := malloc(30000000); fill($a, 1, 30000000);"),
                   {.Limits = {.MemoryMiB = 8}}))
          .contains("raise memory-limit"));
}

TEST(Budgets, MemoryRunsOut) {
  EXPECT_TRUE(llvm::StringRef(
                  resultOf(twoThreads("L: $a := update(x, 1, $a + 1); goto L;",
                                      "$a := x;"),
                           {.Limits = {.MemoryMiB = 8}}))
                  .contains("raise memory-limit"));
}

TEST(Budgets, AnEndlessPathHidesNoBug) {
  EXPECT_EQ(resultOf(twoThreads("L: $a := update(x, 1, $a + 1); goto L;",
                                "$a := x; assert($a != 2) \"found\";")),
            "found");
}

TEST(Races, AreTheLockAndNotWhatItGuards) {
  auto RacyIn = [](const std::string &Section) {
    Outcome O = verify(
        parsed(twoThreads(Section + "$a := join($t); $a := flag;", Section)),
        {});
    EXPECT_EQ(O.Result, Status::Safe);
    std::multiset<std::string> Variables;
    for (const RacyAccess &Race : O.Proved.Races)
      Variables.insert(Race.Variable);
    return Variables;
  };
  using Names = std::multiset<std::string>;
  EXPECT_EQ(RacyIn("cas(flag, 0, 1); llfence; $a := x; x := $a + 1; ssfence; "
                   "flag := 0; $a := y;"),
            (Names{"flag", "flag", "flag", "flag"}));
  EXPECT_EQ(
      RacyIn("cas(flag, 0, 1); $a := x; x := $a + 1; ssfence; flag := 0;"),
      (Names{"flag", "flag", "flag", "flag", "x", "x", "x", "x"}));
}

} // namespace
