//===- ParserTest.cpp - What .sisd text means, and what is refused --------===//

#include "Support.h"

#include <gtest/gtest.h>

using namespace sisd;
using namespace sisd::test;

/// "line:column: cause", or "accepted".
static std::string diagnostic(const std::string &Text) {
  llvm::Expected<Program> P = parseSisd({Text, "t"});
  return P ? "accepted" : llvm::toString(P.takeError()).substr(2);
}

/// A program with \p Code on its second line, and \p Rest on its fourth.
static std::string around(const std::string &Code,
                          const std::string &Rest = "") {
  return "data x=0 big:16=0 t=0 threadlocal process P registers $r $s begin\n" +
         Code + "\nend\n" + Rest;
}

static std::string repeated(const std::string &Text, size_t Times) {
  std::string Result;
  for (size_t I = 0; I < Times; ++I)
    Result += Text;
  return Result;
}

/// With a '*' for each loop around a site.
static std::string sitesOf(const std::string &Code) {
  Program P = parsed(around(Code));
  std::string Result;
  for (SiteId Id : P.Sites.ids())
    Result += describe(P, Id) + std::string(P.Sites[Id].LoopDepth, '*') + "; ";
  return Result;
}

TEST(Parser, StraightLineCodeHasThePapersSites) {
  EXPECT_EQ(sitesOf("A: x := 1; B: syncwr: x := 2; C: $r := x; D: fence;"),
            "write A; after A; after B; after C; after D; ");
}

TEST(Parser, BranchesHaveSitesOnEdgesAndAtJoins) {
  EXPECT_EQ(sitesOf("A: $r := x; B: cbranch($r == 0) A;"),
            "before A*; after A*; taken B*; after B; ");
  EXPECT_EQ(
      sitesOf("A: cbranch($r) D; B: nop; C: cbranch(1) E; D: nop; E: nop;"),
      "taken A; after A; after B; after D; before E; after E; ");
  EXPECT_EQ(sitesOf("A: nop; B: cbranch($r) B; C: cbranch($r) end; "
                    "D: cbranch($s) A; E: goto A;"),
            "before A*; after A*; before B**; taken B**; after B*; taken C; "
            "after C*; taken D*; after D*; ");
}

TEST(Parser, StatementsKnowWhereTheyAre) {
  Program P = parsed(around("  L1: x := 1;"));
  const Statement &Write = P[{P.Processes[0], 0}];
  EXPECT_EQ(P.locationOf(Write.Where), (Location{"t.sisd", 2, 7, "P", "L1"}));
}

TEST(Parser, ALabelInABadLineIsItsStatementNotThePositionBefore) {
  Program P =
      parsed(around("A: $r := x; B: cbranch($r) A;", "bad P@A bad P@end"));
  auto Number = [&](size_t Line) {
    return static_cast<unsigned>(P.Exprs[P.Bad[Line].Condition].Immediate);
  };
  EXPECT_EQ((P[{P.Processes[0], Number(0)}].Op), Opcode::Read);
  EXPECT_EQ(Number(1), P.Functions[P.Processes[0]].Body.size());
}

TEST(Parser, NoWordIsReserved) {
  for (std::string Word :
       {"call",  "function", "sites",       "site",    "position",
        "goto",  "constant", "threadlocal", "aligned", "unsupported",
        "start", "syncrd",   "self",        "u32",     "true",
        "in",    "bad",      "data",        "process", "fence",
        "cas",   "nop",      "return"}) {
    std::string Text = "data a=0 #=0\n\nprocess #\nregisters $#\nbegin\n"
                       "  #: $# := #;\n  L2: # := $#;\n  L3: cas(#, 0, 1);\n"
                       "  L4: cbranch($#) #;\nend\n\nbad #@# && #.$# == 1\n";
    for (size_t At = 0; (At = Text.find('#')) != std::string::npos;)
      Text.replace(At, 1, Word);
    EXPECT_EQ(printed(parsed(Text)), Text);
  }
}

TEST(Parser, ReadsTheSameHoweverItIsSaved) {
  std::string Plain = litmusFile("mp.sisd");
  std::string Windows = "// caf\xe9\r\n/* a\r\n b */";
  for (char C : Plain)
    Windows += C == '\n' ? "\r\n" : std::string(1, C);
  std::string Wide = "\xff\xfe";
  for (char C : Windows)
    Wide += {C, '\0'};
  for (const std::string &Text : {Windows, Wide, "\xef\xbb\xbf" + Plain})
    EXPECT_EQ(printed(parsed(Text)), Plain);
}

using Cases = std::initializer_list<std::pair<const char *, const char *>>;

TEST(Parser, RefusesBadStatements) {
  for (auto [Code, Message] : Cases{
           {"y := 1;", "2:1: there is no variable 'y'"},
           {"$r := y;", "2:7: there is no variable 'y'"},
           {"$q := 1;", "2:1: there is no register '$q' in P"},
           {"x := 1", "2:7: expected ';' after this statement"},
           {"$r := x", "2:8: expected ';' after this statement"},
           {"x = 1;", "2:3: expected ':=', but found '='"},
           {"mfence;", "2:1: expected a statement, but found 'mfence'"},
           {"A: nop; A: nop;", "2:9: there is already a label 'A'"},
           {"end: nop;", "2:1: 'end' cannot be a label"},
           {"cbranch(1) B;", "2:12: there is no label 'B' in P"},
           {"$r := x + 1;", "2:7: an expression cannot read memory: read 'x' "
                            "into a register first"},
           {"$r := big;", "2:7: 'big' has 16 bytes: name 1 to 8 of them, as in "
                          "'u64[&x]'"},
           {"$r := u12[0];", "2:7: expected a size from 'u8' to 'u64', in "
                             "whole bytes, but found 'u12'"},
           {"$r := u64(1);", "2:7: a cast has a width from 1 to 63"},
           {"$r := f(1);", "2:7: there is no operator 'f'"},
           {"$r, $s := 1;", "2:8: ':=' takes 2 operands here, not 1"},
           {"$r, $s := x;", "2:8: ':=' sets 1 register here, not 2"},
           {"cas(x, 1);", "2:1: 'cas' takes 3 operands here, not 2"},
           {"join(1);", "2:1: 'join' sets 1 register here, not 0"},
           {"$r := compute mul.i128(1, 2, 3, 4);",
            "2:15: 'mul.i128' sets 2 registers here, not 1"},
           {"$r := compute foo(1);", "2:15: there is no primitive 'foo'"},
           {"syncwr: $r := x;", "2:1: 'syncwr:' must be followed by a write"},
           {"call f();", "2:6: there is no function 'f'"},
           {"position s;", "2:10: there is no site 's'"},
           {"nop; [1]", "2:6: only a program with a 'sites' table gives "
                        "locations"},
           {"$r := P@end;", "2:7: only a 'bad' line can look into a process"},
           {"x := 1.5;", "2:6: '1.5' is not an integer"},
           {"x := 9223372036854775808;",
            "2:6: '9223372036854775808' does not fit in a signed 64-bit word"},
           {"x := 0x10000000000000000;",
            "2:6: '0x10000000000000000' does not fit in 64 bits"},
           {"x := \xe2\x88\x92 1;", "2:6: unexpected character U+2212"},
           {"/* nop;", "2:1: this comment has no closing '*/'"},
           {"assert(1) \"a;", "2:11: this string has no closing quote"},
       })
    EXPECT_EQ(diagnostic(around(Code)), Message);
}

TEST(Parser, RefusesBadDeclarations) {
  for (auto [Text, Message] : Cases{
           {"", "1:1: expected a process, but found the end of the file"},
           {"process P begin nop;", "1:21: expected a statement or 'end', but "
                                    "found the end of the file"},
           {"process P registers r begin end",
            "1:21: expected a register, such as '$r0', or 'begin', but found "
            "'r'"},
           {"data x=0 x=1", "1:10: there is already a variable 'x'"},
           {"data x:1=256",
            "1:10: this value does not fit in the variable's 1 byte"},
           {"data x:33554432=0",
            "1:8: a size in bytes is at most 33554431 here"},
           {"data x:4=*",
            "1:6: only a plain variable of 8 bytes can start as '*'"},
           {"data x=0 aligned 24", "1:6: the alignment is not a power of two"},
           {"data x=0 {u32[5] := 1}",
            "1:11: these bytes lie outside the variable"},
           {"data x=0 {u32[0] := self()}",
            "1:21: only a statement can use 'self'"},
           {"data p=&t t=0 threadlocal process P begin end",
            "1:9: only a statement can take the address of the thread-local "
            "'t'"},
           {"data x=0 {u8[0] := 1 / 0}",
            "1:20: this initial value is undefined, overflows or divides by "
            "zero"},
           {"data x=0 {u8[0] := undefined()}",
            "1:20: this initial value is undefined, overflows or divides by "
            "zero"},
           {"domain 1..0", "1:1: the domain is empty"},
           {"process P begin end domain 0..1",
            "1:21: 'domain' may stand once, before the first process"},
           {"sites s=write process P begin position s; end",
            "1:40: a position cannot have a 'write' site"},
           {"function f() begin end start f start f bad f@end",
            "1:44: several processes run 'f': say which, as in 'f[0]'"},
       })
    EXPECT_EQ(diagnostic(Text), Message);
}

TEST(Parser, RefusesBadLinesThatAFenceCouldMakeTrue) {
  EXPECT_EQ(diagnostic(around("A: nop;", "bad P@A || (P@end && !P.$r)")),
            "accepted");
  for (std::string Line : {"!P@A", "P@A == 0", "!(P@A && 1)", "P@A ? 0 : 1",
                           "P@A ^ 1", "u1(P@end)"})
    EXPECT_NE(diagnostic(around("A: nop;", "bad " + Line))
                  .find("cannot be applied to 'process@label'"),
              std::string::npos)
        << Line;
}

TEST(Parser, RefusesOtherBadLines) {
  for (auto [Line, Message] : Cases{
           {"bad Q@end", "4:5: there is no earlier process 'Q'"},
           {"bad P@B", "4:7: there is no label 'B' in P"},
           {"bad P.$q", "4:7: there is no register '$q' in P"},
           {"bad $r", "4:5: say whose register '$r' is, as in 'P0.$r0'"},
           {"bad P.$r = 1", "4:10: expected '==', but found '='"},
           {"bad P[1]@end", "4:7: a process's number is at most 0 here"},
       })
    EXPECT_EQ(diagnostic(around("", Line)), Message);
}

TEST(Parser, LimitsNesting) {
  auto Shapes = [](size_t N) {
    return std::array{repeated("1+", N) + "1", repeated("!", N) + "1",
                      repeated("1?1:", N) + "1",
                      repeated("1-(", N) + "1" + repeated(")", N),
                      repeated("u8(", N) + "1" + repeated(")", N)};
  };
  for (const std::string &E : Shapes(MaxExprDepth - 1)) {
    std::string Text = printed(parsed(around("x := " + E + ";")));
    EXPECT_EQ(printed(parsed(Text)), Text);
  }
  auto IsTooDeep = [](const std::string &E) {
    return diagnostic(around("x := " + E + ";"))
        .ends_with("this expression is nested more than 256 deep");
  };
  for (size_t N : {MaxExprDepth, 100'000U})
    for (const std::string &E : Shapes(N))
      EXPECT_TRUE(IsTooDeep(E)) << E.substr(0, 20);
  EXPECT_TRUE(IsTooDeep(repeated("(", 100'000)));
}

TEST(Parser, LimitsSize) {
  std::string Function = "function f() begin end\n";
  EXPECT_EQ(diagnostic(Function + repeated("start f\n", 64)), "accepted");
  EXPECT_EQ(diagnostic(Function + repeated("start f\n", 65)),
            "66:7: the program has more than 64 processes");
  EXPECT_EQ(diagnostic("function f() library begin\n" +
                       repeated("nop;\n", text_limits::Statements + 1)),
            "1000002:1: the program has more than 1000000 statements");
}
