//===- RmmParserTest.cpp - What .rmm text means, and what is refused ------===//

#include "Support.h"

#include "Rmm/Parser.h"
#include "sisd/Synthesis/Synthesis.h"

#include <gtest/gtest.h>

using namespace sisd;
using namespace sisd::test;

static Program model(const std::string &Text, bool ReadSites = false) {
  llvm::Expected<Program> P = parseRmm({Text, "t.rmm"}, ReadSites);
  if (!P)
    llvm::report_fatal_error(llvm::toString(P.takeError()) + " in\n" +
                                 llvm::Twine(Text),
                             /*gen_crash_diag=*/false);
  return std::move(*P);
}

/// "line:column: cause", or "accepted".
static std::string refusal(const std::string &Text) {
  llvm::Expected<Program> P = parseRmm({Text, "t"});
  return P ? "accepted" : llvm::toString(P.takeError()).substr(2);
}

/// "yes" if a forbidden state can be reached, "no", or why that is unknown. The
/// model's `.sisd` text must give the same.
static std::string reaches(const std::string &Text) {
  CheckerOptions Options{.Limits = {.MaxStates = 20'000}};
  Program P = model(Text);
  Outcome Found = verify(P, Options);
  EXPECT_EQ(verify(parsed(printed(P)), Options).Result, Found.Result) << Text;
  if (Found.Result == Status::Unknown)
    return std::to_string(Found.Where.Line) + ": " + Found.Message;
  return Found.Result == Status::Violated ? "yes" : "no";
}

/// One process, with \p Code on the second line. The label B is forbidden.
static std::string alone(const std::string &Code) {
  return "forbidden B data x = 0 : [0:2] y = 1 : [-1:1] z = 0 process data "
         "own = 0 registers $r = 0 : [0:1] $s = 2 text\n" +
         Code;
}

static std::string passes(const std::string &Code) {
  return reaches(alone(Code + "; B: nop"));
}

static std::string times(size_t Count, const std::string &Text) {
  std::string Result;
  for (size_t I = 0; I != Count; ++I)
    Result += Text;
  return Result;
}

/// With a '*' for each loop around a site.
static std::string sitesIn(const std::string &Code) {
  Program P = model(alone(Code));
  std::string Result;
  for (SiteId Id : P.Sites.ids())
    Result += describe(P, Id) + std::string(P.Sites[Id].LoopDepth, '*') + "; ";
  return Result;
}

TEST(RmmParser, Expressions) {
  EXPECT_EQ(passes("assume: $s - 1 - 1 = 0 && -(1 - $s) = 1"), "yes");
  EXPECT_EQ(passes("assume: true || false && false"), "yes");
  EXPECT_EQ(passes("assume: [true || false] && false"), "no");
  EXPECT_EQ(passes("assume: not false && false"), "no");
  EXPECT_EQ(passes("assume: -1 < 0 && 0 > -1 && 2 <= $s && 2 >= $s"), "yes");
  EXPECT_EQ(passes("assume: $s != 2 || $s < 2 || $s > 2"), "no");
}

TEST(RmmParser, AStepThatLeavesItsDomainIsDisabled) {
  EXPECT_EQ(passes("$r := $s - 1; write: x := $s; write: y := -1"), "yes");
  for (const char *Code :
       {"$r := $s", "$r := $r - 1", "write: y := $s", "syncwr: x := 3",
        "cas(x, 0, $s + 1)", "write: x := 2; read: $r := x",
        "write: y := -1; syncrd: $r := y",
        "either { cas(x, 0, 3) or cas(x, 1, 2) }"})
    EXPECT_EQ(passes(Code), "no") << Code;
}

TEST(RmmParser, AProcessWaitsAtTheLabelOfADisabledStatement) {
  for (const char *Code :
       {"B: assume: false", "B: read: x = 1", "B: $r := 2", "B: cas(x, 1, 0)",
        "B: either { $r := 2 or $r := 3 }", "either { B: read: x = 1 or nop }"})
    EXPECT_EQ(reaches(alone(Code)), "yes") << Code;
}

TEST(RmmParser, ControlStructures) {
  EXPECT_EQ(passes("if $r = 0 then $s := 5 else $s := 6; read: z = $s - 5"),
            "yes");
  EXPECT_EQ(passes("if $r = 1 then $s := 5 else $s := 6; read: z = $s - 5"),
            "no");
  EXPECT_EQ(passes("while $s < 9 do $s := $s + 2; assume: $s = 10"), "yes");
  EXPECT_EQ(passes("while true do nop"), "no");
  EXPECT_EQ(passes("goto L; assume: false; L: nop"), "yes");
  EXPECT_EQ(passes("L: goto L"), "no");
  EXPECT_EQ(passes("if $r = 1 then if $s = 0 then nop else goto B; $r := 2"),
            "no");
}

TEST(RmmParser, EachArmOfAnEitherIsPossible) {
  for (const char *Value : {"3", "4", "5", "6"})
    EXPECT_EQ(passes(std::string("either { read: x = 0; $s := 3 or read: x = "
                                 "0; $s := 4 or either { cas(y, 0, 1) or "
                                 "cas(y, 1, 0); $s := 5 } or if $r = 1 then "
                                 "nop else $s := 6 }; assume: $s = ") +
                     Value),
              "yes");
  EXPECT_EQ(passes("either { read: x = 1 or read: x = 2 or read: y = 0 }"),
            "no");
  EXPECT_EQ(passes("either { cas(y, 0, 1) or cas(y, 1, -1) }; read: y = -1"),
            "yes");
}

TEST(RmmParser, ALoopInOneArmDoesNotComeBackToTheOthers) {
  EXPECT_EQ(passes("either { while $r = 0 do $r := 1; assume: false "
                   "or assume: $r = 1 }"),
            "no");
  EXPECT_EQ(passes("either { L: $r := 1; goto L or assume: $r = 1 }"), "no");
}

TEST(RmmParser, ArmsOnOneVariableCostNoMoreStatesThanOneRead) {
  auto States = [](const std::string &Code) {
    return verify(model("forbidden B * data x = 0 process registers $r = * "
                        "text " +
                        Code +
                        "; assume: false; B: nop process text "
                        "L: write: x := 1; write: x := 2; goto L"),
                  {})
        .Stats.States;
  };
  EXPECT_EQ(States("either { read: x = 1 or read: x = 2 }"),
            States("L: read: $r := x; if $r = 0 then goto L"));
}

TEST(RmmParser, PointersNumberTheGlobals) {
  EXPECT_EQ(passes("read: [1] = 1; write: [$s] := 7; read: z = 7"), "yes");
  EXPECT_EQ(passes("cas([$r + 1], 1, 0); read: $s := [$s - 1]; assume: $s = 0"),
            "yes");
  EXPECT_EQ(passes("read: $s := [$s + 1]"), "no");
  EXPECT_EQ(passes("write: [$r + 1] := 2"), "no");
}

TEST(RmmParser, LocalVariablesAreNumberedAmongTheOtherProcesses) {
  auto Sees = [](const std::string &Reads) {
    return reaches("forbidden * B * process data v = 10 text nop "
                   "process data v = 11 text " +
                   Reads + "; B: nop process data v = 12 text nop");
  };
  EXPECT_EQ(Sees("read: v[0] = 10; read: v[my] = 11; read: v[1] = 12"), "yes");
  EXPECT_EQ(Sees("read: v[1] = 11"), "no");
}

TEST(RmmParser, EachStarHasItsOwnDomain) {
  auto Starts = [](const std::string &Code) {
    return reaches("forbidden B data a = * : [0:1], b = * : [5:7] process "
                   "registers $r = * : [-2:-1] text " +
                   Code + "; B: nop");
  };
  EXPECT_EQ(Starts("read: a = 1; read: b = 7; assume: $r = -2"), "yes");
  EXPECT_EQ(Starts("read: a = 0; read: b = 5; assume: $r = -1"), "yes");
  EXPECT_EQ(Starts("either { read: a = 2 or read: b = 4 or read: b = 8 or "
                   "assume: $r = 0 }"),
            "no");
}

TEST(RmmParser, AnyIntegerIsUnknownUnlessItIsDead) {
  auto Starts = [](const std::string &Code) {
    return reaches("forbidden B data a = * process registers $r = * text\n" +
                   Code + "; assume: false; B: nop");
  };
  EXPECT_EQ(Starts("write: a := 1; read: $r := a; cas(a, $r, 2)"), "no");
  EXPECT_EQ(Starts("either { $r := 1 or nop }; assume: $r = 9"),
            "1: '$r' starts as any integer and may be read so; give it a "
            "finite domain or a value");
  for (const char *Code : {"read: a = 9", "cas(a, 9, 0)", "syncrd: $r := a"})
    EXPECT_EQ(Starts(Code), "2: 'a' starts as any integer and is read so; give "
                            "it a finite domain or a value");
}

TEST(RmmParser, InfiniteDomainsRunUnderTheBudget) {
  EXPECT_EQ(passes("while $s < 500 do { $s := $s + 1; write: z := $s }"),
            "yes");
  EXPECT_NE(passes("while $s > 0 do { $s := $s + 1; write: z := $s }")
                .find("states ran out"),
            std::string::npos);
}

TEST(RmmParser, LockedBlocksOnOneVariableAreAtomic) {
  auto Loses = [](const std::string &Increment) {
    return reaches("forbidden B * data n = 0 : [0:2] done = 0 macro up() " +
                   Increment +
                   " endmacro process registers $r = 0 text up(); "
                   "syncrd: done = 1; syncrd: n = 1; B: nop process registers "
                   "$r = 0 text up(); fence; locked write: done := 1");
  };
  EXPECT_EQ(Loses("{ syncrd: $r := n; syncwr: n := $r + 1 }"), "yes");
  EXPECT_EQ(Loses("locked { read: $r := n; write: n := $r + 1 }"), "no");
  EXPECT_EQ(Loses("locked { read: n = 0; write: n := 1 or cas(n, 1, 2) }"),
            "no");
  EXPECT_EQ(passes("locked { write: x := 2; read: $s := x; $r := $s - 1 }; "
                   "read: x = $r + 1"),
            "yes");
  EXPECT_EQ(passes("locked { write: x := 3; write: x := 1 }"), "no");
  EXPECT_EQ(passes("locked { read: x = 0; write: y := 0 }"),
            "2: a locked block with a fence, a pointer or two variables has no "
            "meaning on SiSd");
}

TEST(RmmParser, Macros) {
  EXPECT_EQ(passes("macro two() 2 endmacro macro at(p) [p - 1] endmacro "
                   "macro twice(s) s; s endmacro "
                   "twice(twice($s := $s + two())); assume: $s = 10; "
                   "twice(cas(at(two()), 1, 1))"),
            "yes");
  EXPECT_EQ(sitesIn("macro set(v) write: v := 1 endmacro\n"
                    "macro both() set(x) endmacro\nB: both()"),
            "write 'write: x := 1' (in set at line 3, in both at line 4); ");
}

TEST(RmmParser, PredicatesAreIgnored) {
  EXPECT_EQ(reaches("forbidden B predicates $a < $b; $a = 0 process text "
                    "B: nop"),
            "yes");
}

TEST(RmmParser, Sites) {
  EXPECT_EQ(sitesIn("B: write: [$r] := 1; while $r = 0 do read: $r := x; nop"),
            "write 'write: [$r] := 1 at x'; write 'write: [$r] := 1 at y'; "
            "after 'write: [$r] := 1'; before 'while $r = 0'*; "
            "taken 'while $r = 0'*; after 'while $r = 0'; "
            "after 'read: $r := x'*; ");
}

TEST(RmmParser, EachCopyOfAProcessPaysForItsFences) {
  Outcome Found =
      synthesize(model("forbidden B B process(2) data flag = 0 : [0:1] text "
                       "write: flag[my] := 1; read: flag[0] = 0; B: nop"),
                 {}, {.All = true});
  EXPECT_EQ(Found.Cost, 12U);
  EXPECT_EQ(Found.Solutions.size(), 1U);
}

TEST(RmmParser, EachReadPaysForItsSyncRd) {
  Outcome Found = synthesize(
      model("forbidden * B data x = 0 y = 0 process text syncwr: x := 1; "
            "syncwr: x := 2; syncwr: y := 1 process text read: y = 1; "
            "either { read: x = 0 or read: x = 1 }; B: nop",
            /*ReadSites=*/true),
      {}, {.Costs = {1, 10, 5, 5, 2}});
  EXPECT_EQ(Found.Cost, 4U);
}

TEST(RmmParser, BadInputGetsOneDiagnostic) {
  const std::pair<std::string, std::string> Cases[] = {
      {"", "1:1: expected 'forbidden', but found the end of the file"},
      {"forbidden B B process text B: nop",
       "1:11: a forbidden line needs one label or '*' for each process: 1, not "
       "2"},
      {"forbidden B data x = 2 : [0:1]",
       "1:22: the initial value of 'x' is outside its domain"},
      {"forbidden B data x = * : [1:0]", "1:26: the domain is empty"},
      {"forbidden B data x = 0 x = 1", "1:24: there is already a variable 'x'"},
      {"forbidden B process(65) text nop",
       "1:13: the program has more than 64 processes"},
      {alone("nop"), "1:11: process 0 has no label 'B'"},
      {alone("B: nop;"),
       "2:8: expected a statement, but found the end of the file"},
      {alone("B: nop nop"), "2:8: expected ';' or 'process', but found 'nop'"},
      {alone("B: nop; B: nop"), "2:9: there is already a label 'B'"},
      {alone("B: goto C"), "2:9: this process has no label 'C'"},
      {alone("x := 1"), "2:1: a write starts with 'write:'"},
      {alone("$t := 1"), "2:1: there is no register '$t'"},
      {alone("$r := x"), "2:7: an expression cannot use the variable 'x'; read "
                         "it into a register"},
      {alone("$r := 9223372036854775808"),
       "2:7: '9223372036854775808' is too large"},
      {alone("read: own = 0"), "2:7: there is no global variable 'own'; the "
                               "local one needs '[my]'"},
      {alone("B: read: x[my] = 0"), "2:10: process 0 has no variable 'x'"},
      {alone("B: read: own[0] = 0"), "2:10: for process 0 this is a variable "
                                     "of process 1, which does not exist"},
      {alone("B: read: [$r + 3] = 0"),
       "2:10: this pointer can point to no global variable"},
      {alone("either { nop"), "2:13: expected ';', 'or' or the '}' for line 2, "
                              "but found the end of the file"},
      {alone("locked { goto B }"), "2:10: a locked block holds only "
                                   "instructions, and no label or control "
                                   "structure"},
      {alone("B: nop /* "), "2:8: this comment has no closing '*/'"},
      {alone("m(1)"), "2:1: there is no macro 'm'"},
      {alone("macro m() nop"), "2:7: the macro 'm' has no 'endmacro'"},
      {alone("macro m(a) a endmacro m()"),
       "2:23: the macro 'm' takes 1 argument, not 0"},
      {alone("macro m(a) a endmacro m(nop"),
       "2:23: the call of 'm' has no closing ')'"},
      {alone("macro m() m() endmacro\nm()"),
       "2:11: the macro 'm' calls itself (in m at line 3)"},
      {alone("macro m() $t := 0 endmacro\nm()"),
       "2:11: there is no register '$t' (in m at line 3)"},
  };
  for (const auto &[Text, Wanted] : Cases)
    EXPECT_EQ(refusal(Text), Wanted) << Text;
}

TEST(RmmParser, Limits) {
  auto Exceeds = [](const std::string &Code) {
    std::string Cause = refusal(alone(Code));
    return llvm::StringRef(Cause)
        .split("more than ")
        .second.split(" (")
        .first.str();
  };
  EXPECT_EQ(Exceeds("$s := " + times(300, "(")), "250 levels in an expression");
  EXPECT_EQ(Exceeds("$s := 1" + times(300, "+1")),
            "250 levels in an expression");
  EXPECT_EQ(Exceeds(times(300, "{")), "250 statements inside each other");
  EXPECT_EQ(Exceeds("macro m(f) f(f) endmacro m(m)"),
            "250 macro calls inside each other");
  EXPECT_EQ(Exceeds("macro no(a) endmacro macro m(a) a a a a endmacro " +
                    times(40, "m(") + "no(1)" + times(40, ")")),
            "4000000 tokens from macros");
  EXPECT_EQ(passes("assume: $s" + times(248, "+1") + " = 250"), "yes");
}

TEST(RmmParser, NoPrefixOfAModelCrashes) {
  std::string Text =
      alone("macro m(a, b) cas([a], b, -(1)) endmacro L: either { m($r, 0) or "
            "if not [$r = 0] then goto L else locked { read: $s := own[my] } "
            "}; while true do { B: fence }");
  for (size_t Length = 0; Length != Text.size(); ++Length)
    EXPECT_NE(refusal(Text.substr(0, Length)), "accepted") << Length;
  EXPECT_EQ(refusal(Text), "accepted");
}

TEST(RmmParser, ReadsUtf16) {
  std::string Wide = "\xFF\xFE";
  for (char C : alone("B: nop\r\n"))
    Wide += {C, '\0'};
  EXPECT_EQ(refusal(Wide), "accepted");
}
