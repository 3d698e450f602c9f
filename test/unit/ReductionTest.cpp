//===- ReductionTest.cpp - Reductions on threads and the heap -------------===//
//
// Random programs with spawns, joins, a heap and accesses of several sizes. The
// oracles know nothing of races, so the unreduced search stands in for them:
// each reduction must leave the set of a program's results, and its races, as
// they are.
//
//===----------------------------------------------------------------------===//

#include "Seeds.h"
#include "Support.h"

#include "sisd/Synthesis/Synthesis.h"

#include "llvm/Support/FormatVariadic.h"
#include "gtest/gtest.h"

#include <random>
#include <set>

using namespace sisd;
using namespace sisd::test;

namespace {

class ThreadedPrograms {
public:
  explicit ThreadedPrograms(unsigned Seed) : Random(Seed) {}

  /// All but the end of `main`, where `$h` sums up what every thread has read.
  /// They start from `out`, which is then shared and shows in a witness.
  std::string next() {
    const std::string Locals =
        " registers $v $q $h $t $u begin $h := out; $q := $p;\n";
    std::string Text = "data x=0 y=0 slot=0 out=0\n";
    bool Nested = below(4) == 0;
    Text += "function b($p)" + Locals + statements(2 + below(2)) +
            "return($h); end\n";
    Text += "function a($p)" + Locals + statements(1);
    Text += Nested ? "$u := spawn b($p);" + statements(1) + join("$u")
                   : statements(1 + below(3));
    Text += "return($h); end\nprocess main registers $p $v $q $h $t $u begin\n"
            "$p := malloc(8); $q := $p; u64[$p] := 0; slot := $p;\n$t := spawn "
            "a($p);\n";
    Text += statements(below(2));
    if (!Nested)
      Text += "$u := spawn b($p);\n" + statements(below(2)) + join("$u");
    Text += statements(below(2)) + join("$t");
    return Text + observe("x") + observe("u64[$p]");
  }

  /// The same for two or three threads that run the same code and return
  /// nothing. They leave what they read in `slot`, by adding to it.
  std::string twins() {
    std::string Text = "data x=0 y=0 slot=0 out=0 own=0\nfunction a($p) "
                       "registers $v $q $h begin $h := out; $q := $p;\n";
    unsigned Count = 2 + below(2);
    for (unsigned I = 0; I != 5 - Count; ++I)
      Text += below(4) == 0 ? observe("update(y, 1, $v + 1)")
                            : statement(/*Plain=*/true);
    Text += below(6) == 0 ? observe("self()") : "";
    Text += "$v := update(slot, 1, $v +% $h *% $h); return(0); end\n"
            "process main registers $p $v $q $h $t0 $t1 $t2 begin $p := &own; "
            "$q := $p;\n";
    for (unsigned I = 0; I != Count; ++I)
      Text += llvm::formatv("$t{0} := spawn a($p);\n", I);
    // Something between two joins tells the threads apart.
    unsigned First = below(Count);
    for (unsigned I = below(4) == 0 ? 1 : 0; I != Count; ++I)
      Text += llvm::formatv("$v := join($t{0});\n", (First + I) % Count).str() +
              (below(5) == 0 ? observe("slot") : "");
    return Text + observe("x") + observe("slot");
  }

private:
  unsigned below(unsigned Bound) { return Random() % Bound; }

  static std::string record() { return " $h := $h *% 1000003 +% $v;\n"; }
  static std::string observe(const std::string &Place) {
    return "$v := " + Place + ";" + record();
  }
  static std::string join(const std::string &Thread) {
    return observe("join(" + Thread + ")");
  }

  std::string place() {
    constexpr std::array Places = {"x",       "x",           "y",
                                   "y",       "u8[&x]",      "u8[&x + 1]",
                                   "u32[$q]", "u32[$q + 4]", "u64[$p]"};
    return Places[below(Places.size())];
  }

  /// A plain statement does not use the heap.
  std::string statement(bool Plain = false) {
    std::string V = std::to_string(1 + below(2));
    std::string Label = "L" + std::to_string(Labels++);
    unsigned Kind = below(20);
    switch (Plain && Kind >= 4 && Kind <= 6 ? 8 : Kind) {
    case 0:
      return "ssfence;\n";
    case 1:
      return "llfence;\n";
    case 2:
      return "syncwr: " + place() + " := " + V + ";\n";
    case 3:
      return observe("update(" + place() + ", $v != 2, " + V + ")");
    case 4:
      return "$q := malloc(8); fill($q, 0, 8); ssfence; slot := $q;\n";
    case 5:
      return "$q := slot; llfence;\n";
    case 6:
      return below(3) == 0 ? "cbranch($q == $p) " + Label + "; free($q); " +
                                 Label + ": nop;\n"
                           : "copy(&y, &x, 8, 0x11);\n";
    case 7:
      return Label + ": $v := y; cbranch($v == " + V + ") " + Label + ";\n";
    default:
      return below(2) == 0 ? observe(place()) : place() + " := " + V + ";\n";
    }
  }

  std::string statements(unsigned Count) {
    std::string Text;
    while (Count-- != 0)
      Text += statement();
    return Text;
  }

  std::mt19937 Random;
  unsigned Labels = 0;
};

std::set<std::pair<unsigned, unsigned>> racesOf(const Outcome &O) {
  std::set<std::pair<unsigned, unsigned>> Places;
  for (const RacyAccess &Race : O.Proved.Races)
    Places.emplace(Race.Where.Line, Race.Where.Column);
  return Places;
}

TEST(Reductions, KeepResultsAndRaces) {
  constexpr unsigned MaxResults = 60;
  auto Seeds = seeds(1000);
  unsigned WithManyResults = 0;
  for (unsigned Seed : Seeds) {
    Model Machine =
        Seed % 3 != 0 ? Model::SiSd : static_cast<Model>(Seed / 3 % 4);
    std::string Text = (Seed % 2 == 0 ? ThreadedPrograms(Seed).next()
                                      : ThreadedPrograms(Seed).twins()) +
                       "syncwr: out := $h;\n";
    const std::string Ending = "assert(0) \"another result\"; end\n";

    // Allow one result after another, until the reduced search finds no more.
    Outcome Reduced;
    unsigned Results = 0;
    for (; Results != MaxResults; ++Results) {
      Reduced = verify(parsed(Text + Ending), {Machine});
      if (!Reduced.Run || Reduced.Run->Failure != "another result")
        break;
      auto Last = llvm::find_if(
          llvm::reverse(Reduced.Run->Steps),
          [](const WitnessStep &S) { return S.Variable == "out"; });
      ASSERT_NE(Last, Reduced.Run->Steps.rend());
      Text += llvm::formatv("cbranch($h == {0:x}) end;\n", Last->Data.Bits);
    }
    if (Results == MaxResults)
      continue;

    Outcome Plain =
        verify(parsed(Text + Ending),
               {.Machine = Machine,
                .Reduce = {false, false, false, false, false, false}});
    ASSERT_NE(Plain.Result, Status::Unknown) << Plain.Message;
    ASSERT_EQ(Reduced.Result, Plain.Result) << Seed << "\n" << Text << Ending;
    ASSERT_EQ(racesOf(Reduced), racesOf(Plain)) << Seed << "\n"
                                                << Text << Ending;
    WithManyResults += Results > 2 ? 1 : 0;
  }
  EXPECT_GT(WithManyResults, Seeds.size() / 4);
}

} // namespace
