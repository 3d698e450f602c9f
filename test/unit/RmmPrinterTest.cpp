//===- RmmPrinterTest.cpp - Written .rmm text means the same --------------===//

#include "Oracle/Generator.h"
#include "Support.h"

#include "Rmm/Parser.h"
#include "Rmm/Printer.h"
#include "sisd/Synthesis/Synthesis.h"

#include <gtest/gtest.h>

using namespace sisd;
using namespace sisd::test;

/// The text, or why there is none.
static std::string written(const Program &P, const FenceSet &With = {}) {
  std::variant<Unfolding, Doubt> Automata = unfold(P, With, {});
  if (const auto *Obstacle = std::get_if<Doubt>(&Automata))
    return Obstacle->Reason;
  std::string Text;
  llvm::raw_string_ostream OS(Text);
  printRmm(P, std::get<Unfolding>(Automata), OS);
  return Text;
}

static Program readBack(const Program &P, const FenceSet &With = {}) {
  std::string Text = written(P, With);
  llvm::Expected<Program> Again = parseRmm({Text, "t.rmm"});
  if (!Again)
    llvm::report_fatal_error(llvm::toString(Again.takeError()) + " in\n" +
                                 llvm::Twine(Text),
                             /*gen_crash_diag=*/false);
  return std::move(*Again);
}

static Status verdictOf(const std::string &Text) {
  Program P = parsed(Text);
  Status Result = verify(readBack(P), {}).Result;
  EXPECT_EQ(Result, verify(P, {}).Result) << Text;
  return Result;
}

TEST(RmmPrinter, LitmusTestsKeepTheirCosts) {
  for (const char *Name : {"iriw", "isa2", "lb", "mp", "mp-reads-swapped",
                           "readseq-3", "running", "running-2", "sb", "wrc"}) {
    Program P = parsed(litmusFile(Name + llvm::Twine(".sisd")));
    Outcome Before = synthesize(P, {}, {});
    Outcome After = synthesize(readBack(P), {}, {});
    EXPECT_EQ(After.Result, Before.Result) << Name;
    EXPECT_EQ(After.Cost, Before.Cost) << Name;
  }
}

TEST(RmmPrinter, RandomProgramsKeepTheirVerdicts) {
  unsigned NumFenced = 0;
  for (unsigned Seed : llvm::seq(200U)) {
    oracle::Random Dice(Seed);
    std::string Text = oracle::generate(Dice, 2000).Program.text();
    Program P = parsed(Text);
    Outcome Before = synthesize(P, {}, {});
    ASSERT_EQ(synthesize(readBack(P), {}, {}).Result, Before.Result) << Text;
    if (Before.Result != Status::Fenced)
      continue;
    ++NumFenced;
    ASSERT_EQ(verify(readBack(P, Before.Solutions[0]), {}).Result, Status::Safe)
        << Text;
  }
  EXPECT_GE(NumFenced, 10U);
}

TEST(RmmPrinter, SpawnsAndJoinsOrderAccesses) {
  auto Main = [](const std::string &Code) {
    return verdictOf("data x=0 y=0 function f($n) registers $r begin $r := x; "
                     "y := $r + $n; return($n); end function g() registers $t "
                     "begin $t := spawn f(2); $t := join($t); return($t); end "
                     "process P registers $t $u $r begin " +
                     Code + " end");
  };
  EXPECT_EQ(Main("x := 1; $t := spawn f(1); $u := join($t); $r := y; "
                 "assert($r == 2 && $u == 1);"),
            Status::Safe);
  EXPECT_EQ(Main("$t := spawn f(1); $r := y; assert($r == 1);"),
            Status::Violated);
  EXPECT_EQ(Main("$t := spawn f(1); $r := join($t); $r := join($t);"),
            Status::Violated);
  EXPECT_EQ(Main("$r := join(1);"), Status::Violated);
  // The two spawns of `f` may come in either order.
  EXPECT_EQ(Main("$t := spawn g(); $u := spawn f(1); $t := join($t); "
                 "$u := join($u); assert($t == 2 && $u == 1);"),
            Status::Safe);
}

TEST(RmmPrinter, AnObjectThatHasEndedIsBadToUse) {
  auto Frees = [](const std::string &Wait) {
    return verdictOf("data function f($p) begin u64[$p] := 1; end process P "
                     "registers $p $t begin $p := malloc(8); $t := spawn "
                     "f($p); " +
                     Wait + " free($p); end");
  };
  EXPECT_EQ(Frees("$t := join($t);"), Status::Safe);
  EXPECT_EQ(Frees(""), Status::Violated);
}

TEST(RmmPrinter, SaysWhatItCannotExpress) {
  auto With = [](const std::string &Code) {
    return written(parsed("data x=0 process P registers $r begin " + Code +
                          " end process Q registers $r begin $r := x; end"));
  };
  EXPECT_EQ(With("u8[&x] := 1;"),
            "`x` is accessed both as a whole and in parts");
  EXPECT_EQ(With("unsupported \"no model\";"), "no model");
  EXPECT_TRUE(llvm::StringRef(With("L: $r := $r + 1; syncwr: x := $r; "
                                   "cbranch(1) L;"))
                  .starts_with("the program is not finite"));
}
