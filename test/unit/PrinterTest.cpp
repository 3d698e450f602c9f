//===- PrinterTest.cpp - Writing programs and reading them back -----------===//

#include "Support.h"

#include <gtest/gtest.h>

#include <set>

using namespace sisd;
using namespace sisd::test;

static Fence fenceAt(const Program &P, llvm::StringRef Where, FenceKind Kind) {
  auto Ids = P.Sites.ids();
  return {
      *llvm::find_if(Ids, [&](SiteId S) { return describe(P, S) == Where; }),
      Kind};
}

TEST(Printer, KeepsThePapersSyntax) {
  for (const char *Name : {"iriw", "mp-writer-fenced", "running-2"}) {
    std::string Text = litmusFile(llvm::Twine(Name) + ".sisd");
    EXPECT_EQ(printed(parsed(Text)), Text);
  }
}

TEST(Printer, WritesFencesUnderFreshLabels) {
  Program P = parsed(R"(domain -1..2 data x=* y=-3
    process P registers $r begin
      A: x := 1; F1: $r := y; C: cbranch($r == 0) F1; $r := *;
    end
    bad P@F1)");
  EXPECT_EQ(printed(P, {fenceAt(P, "write A", FenceKind::SyncWr),
                        fenceAt(P, "after A", FenceKind::Ss),
                        fenceAt(P, "after A", FenceKind::Ll),
                        fenceAt(P, "before F1", FenceKind::Full),
                        fenceAt(P, "taken C", FenceKind::Ll),
                        fenceAt(P, "after C", FenceKind::Ss)}),
            R"(domain -1..2
data x=* y=-3

process P
registers $r
begin
  A: syncwr: x := 1;
  F2: ssfence;
  F3: llfence;
  F4: fence;
  F1: $r := y;
  C: cbranch(!($r == 0)) F6;
  F5: llfence;
  L1: cbranch(1) F4;
  F6: ssfence;
  L2: $r := *;
end

bad P@F1
)");
}

/// Every opcode, expression kind and attribute, as the printer writes them.
static constexpr const char *Everything = R"sisd(data
  any=*
  count:4=7
  ".str":4="hi\n" constant
  head=&node
  node:24="\x01\0\"" {u64[8] := offset(&node, 8),
    u32[16] := u32(@"ns::f(int)")}
  errno:4=0 threadlocal aligned 64
  stdin=0 unsupported "input is not modelled"

sites
  s0 = write                                    ["a.c":3:5 in f]
  s1 = after depth 2                            [4 label X]
  s2 = before                                   ["b.h":9:1 in "g<int>"]
  s3 = taken                                    []

function "ns::f(int)"($a, $"b c") library
registers $0
begin
  $a, $0 := 1 + 2 - (3 - 4) * 5 / 6 % 7, $a +% 1 -% 2 *% 3;
  $a := (1 | 2) & 3 ^ 4 << 5 >> 6 >>> -7;
  $a := 1 == 2 != (3 < 4) + (5 <= 6) || 7 > 8 && !(9 >= 0x8000000000000000);
  $a := ($a ? 1 : 2) ? undefined() : $a ? self() : stackmark();
  $a := udiv(urem(s8(1), exact32(2)), ult(ule(1, 2), below(objectsize($a), 3)));
  $a := room(handler(0));
  $a := defined(aligned($a, 8));
  $a := same($a, 1);
  $a, $0 := compute mul.i128(1, 0, 2, 0);
  $a := choose(0, 1);
  $a := count;
  $a := u24[$a];
  $a := syncrd(u8[&count]);
  count := 1 site s0;
  syncwr: u16[$a] := 2;
  cas(head, 0, $a);
  $a := update(count, $a == 1, $a + 1);
  copy($a, &node, 8) site s0;
  syncwr: fill($a, 0, 8);
  fill($a, 0, 8, 17);
F1:
  fence;
  position s1;
  position s1;                                  ["a.c":8 in f]
  cbranch($a) F1;
  goto end;
  $a, $0 := call "ns::f(int)"(1) catch F1;
  call ($a)();
  $a := spawn main(1, 2);
  $a := join($a);
  $a := alloca(8) "local";
  $a := malloc(8);
  $a := malloc(8, 64);
  free($a);
  release($a);
  assert($a) "assertion failed: a";
  assume($a);
  status($a);
  unsupported "inline assembly";
  nop;
  unwind;
  exit(0);
  return(1, 2);
end

function main()
registers $r
begin
  ssfence;                                      ["a.c":20:3 in main]
X:
  llfence;                                      [21 label X]
  return;                                       []
end

start main
start main
bad main[1]@X && main[0].$r                     ["":0 in ""]
)sisd";

TEST(Printer, SaysEverythingThatAProgramCanHold) {
  Program P = parsed(Everything);
  EXPECT_EQ(printed(P), Everything);

  std::set<Opcode> Opcodes;
  for (const Function &F : P.Functions)
    for (const Statement &S : F.Body)
      Opcodes.insert(S.Op);
  EXPECT_EQ(Opcodes.size(), static_cast<size_t>(Opcode::Unsupported) + 1);
  std::set<ExprKind> Kinds;
  for (const Expr &E : P.Exprs)
    Kinds.insert(E.Kind);
  EXPECT_EQ(Kinds.size(), static_cast<size_t>(ExprKind::Select) + 1);
}

TEST(Printer, FencesEveryStatementOfASharedSite) {
  Program P = parsed(R"(data x=0 sites w=write p=after
    function f() library begin
      x := 1 site w; position p; A: position p; fill(&x, 0, 8) site w; goto A;
    end start f)");
  std::string Text =
      printed(P, {{SiteId(0), FenceKind::SyncWr}, {SiteId(1), FenceKind::Ll}});
  EXPECT_EQ(Text.substr(Text.find("begin")), R"(begin
  syncwr: x := 1;
  position s1;
  llfence;                                      ["t.sisd":1:24 in ""]
L1:
  position s1;
  llfence;                                      [1:24]
  syncwr: fill(&x, 0, 8);
  goto L1;
end

start f
)");
}

TEST(Printer, RenamesWhatClashes) {
  Program P;
  for (const char *Name : {"x", "x", "", "x.1", "end"})
    P.Globals.add({.Name = Name});
  Function F{.Name = "f"};
  F.Registers.add("");
  RegisterId R = F.Registers.add("");
  F.Body.push_back({.Op = Opcode::Read,
                    .Results = {R},
                    .Operands = {P.addressOf(GlobalId(1))}});
  P.Functions.add({.Name = "f"});
  P.Processes.push_back(P.Functions.add(F));

  std::string Text = printed(P);
  EXPECT_EQ(Text, R"(data x=0 x.2=0 v1=0 x.1=0 "end"=0

sites

function f()
registers
begin
end

process f.1
registers $r1 $r2
begin
  $r2 := x.2;                                   []
end
)");
  EXPECT_EQ(printed(parsed(Text)), Text);
}
