//===- Text.cpp - The byte oracle's programs as `.sisd` -------------------===//
//
// A claim is about the registers of all threads, and only a process's can stand
// in a `bad` line. So each thread works out a mask, with a bit for each listed
// result that its registers and its children's match, and a child returns it.
//
//===----------------------------------------------------------------------===//

#include "Code.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"

using namespace bytes;
using std::to_string;

static std::string number(uint64_t Value) {
  return Value < 10 ? to_string(Value) : "0x" + llvm::utohexstr(Value);
}

static std::string nameOf(unsigned Register) {
  return Register < NumDataRegisters    ? "$r" + to_string(Register)
         : Register == NumDataRegisters ? "$p"
                                        : "$q";
}

static std::string addressOf(const Place &At) {
  std::string Base = At.Pointer               ? nameOf(*At.Pointer)
                     : At.Offset < ObjectSize ? "&g"
                                              : "&s";
  unsigned Offset = At.Pointer ? At.Offset : At.Offset % ObjectSize;
  return Offset == 0 ? Base : "offset(" + Base + ", " + to_string(Offset) + ")";
}

static std::string textOf(const Instruction &I, unsigned Thread) {
  std::string Memory =
      "u" + to_string(8 * I.Size) + "[" + addressOf(I.At) + "]";
  std::string Register = nameOf(I.Register);
  std::string Value = I.Source ? nameOf(*I.Source) : number(I.Value);
  std::string Expected = number(I.Expected);
  std::string Target = to_string(I.Target);
  std::string Sync = I.IsSync ? "syncwr: " : "";
  auto Move = [&](const char *Name, const std::string &What) {
    return Sync + Name + "(" + addressOf(I.At) + ", " + What + ", " +
           to_string(I.Size) + (I.Starts ? ", " + number(*I.Starts) : "") + ")";
  };
  auto Update = [&](const std::string &If, const std::string &New) {
    return Register + " := update(" + Memory + ", " + If + ", " + New + ")";
  };
  auto Compute = [&](const char *Operator) {
    return Register + " := " + Register + Operator + Value;
  };

  switch (I.Does) {
  case Op::Read:
    return Register + " := " + (I.IsSync ? "syncrd(" + Memory + ")" : Memory);
  case Op::Write:
    return Sync + Memory + " := " + Value;
  case Op::Copy:
    return Move("copy", addressOf(I.From));
  case Op::Fill:
    return Move("fill", Value);
  case Op::Cas:
    return "cas(" + Memory + ", " + Expected + ", " + Value + ")";
  case Op::CompareExchange:
    return Update(Register + " == " + Expected, Value);
  case Op::Exchange:
    return Update("1", Value);
  case Op::Add:
    return Update("1", Register + " +% " + Value);
  case Op::Free:
    return "free(" + Register + ")";
  case Op::Spawn:
    return "$t" + Target + " := spawn P" + Target + "($p, $q)";
  case Op::Join:
    return "$t" + Target + " := join($t" + Target + ")";
  case Op::Malloc:
    return Register + " := call allocate()";
  case Op::ShiftLeft:
    return Compute(" << ");
  case Op::ShiftRight:
    return Compute(" >>> ");
  case Op::And:
    return Compute(" & ");
  case Op::Xor:
    return Compute(" ^ ");
  case Op::IfEqual:
  case Op::IfUnequal:
    return "cbranch(" + Register + (I.Does == Op::IfEqual ? " == " : " != ") +
           Expected + ") " + labelOf(Thread, I.Target);
  case Op::Assert:
    return "assert(" + Register + " != " + Expected + ")";
  case Op::Fence:
    break;
  }
  return I.Drains ? (I.Drops ? "fence" : "ssfence")
                  : (I.Drops ? "llfence" : "nop");
}

/// The mask of \p Thread, whose registers are written after \p Prefix.
static std::string matches(const Code &P, unsigned Thread,
                           const std::string &Prefix) {
  std::vector<std::string> Bits;
  for (auto [Bit, Listed] : llvm::enumerate(P.Claimed.Listed)) {
    std::vector<std::string> Tests;
    for (unsigned R = 0; R < NumDataRegisters; ++R)
      if (unsigned I = Thread * NumDataRegisters + R;
          (P.Claimed.Observed >> I & 1) != 0)
        Tests.push_back(Prefix + nameOf(R) + " == " + number(Listed[I]));
    Bits.push_back(
        (Tests.empty() ? "1" : "(" + llvm::join(Tests, " && ") + ")") +
        (Bit == 0 ? "" : " << " + to_string(Bit)));
  }
  std::string Mask = Bits.empty() ? "0"
                     : Bits.size() == 1
                         ? Bits[0]
                         : "(" + llvm::join(Bits, "\n    | ") + ")";
  for (unsigned Child = 0; Child < P.Threads.size(); ++Child)
    if (P.parentOf(Child) == Thread)
      Mask += " & " + Prefix + "$t" + to_string(Child);
  return Mask;
}

static std::string bodyOf(const Code &P, unsigned Thread) {
  std::string Text;
  for (auto [Index, I] : llvm::enumerate(P.Threads[Thread])) {
    std::string Label = labelOf(Thread, Index);
    Text += "  " + Label + ": ";
    if (I.IsSite && I.Does == Op::Fence)
      Text += "position " + Label;
    else
      Text += textOf(I, Thread) + (I.IsSite ? " site " + Label : "");
    Text += ";\n";
  }
  return Text + "  " + labelOf(Thread, P.Threads[Thread].size()) + ": ";
}

static std::string declarationsOf(const Code &P) {
  std::string Text = "data";
  for (unsigned V = 0; V < NumVariables; ++V) {
    llvm::ArrayRef Bytes(&P.Initial[V * ObjectSize], ObjectSize);
    while (!Bytes.empty() && Bytes.back() == 0)
      Bytes = Bytes.drop_back();
    Text += V == 0 ? " g:16=\"" : " s:16=\"";
    for (uint8_t Byte : Bytes)
      Text += "\\x" + llvm::toHex(llvm::ArrayRef(Byte));
    Text += "\"";
  }

  std::string Sites;
  bool Allocates = false;
  for (auto [T, Body] : llvm::enumerate(P.Threads)) {
    for (auto [Index, I] : llvm::enumerate(Body)) {
      Allocates |= I.Does == Op::Malloc;
      if (I.IsSite)
        Sites += "\n  " + labelOf(T, Index) + " = " +
                 (I.Does == Op::Fence  ? "after"
                  : I.Does == Op::Read ? "read"
                                       : "write") +
                 " [1 in P" + to_string(T) + " label " + labelOf(T, Index) +
                 "]";
    }
  }
  if (!Sites.empty())
    Text += "\nsites" + Sites;
  if (Allocates)
    Text += "\nfunction allocate() registers $p begin\n"
            "  $p := malloc(16); return($p);\nend";
  return Text + "\n";
}

std::string Code::text() const {
  std::vector<std::string> Ends;
  std::vector<std::string> Masks;
  for (unsigned T = 0; T < Threads.size(); ++T) {
    if (!parentOf(T)) {
      Ends.push_back("P" + to_string(T) + "@end");
      Masks.push_back(matches(*this, T, "P" + to_string(T) + "."));
    }
  }

  std::string Text = declarationsOf(*this);
  for (unsigned T = 0; T < Threads.size(); ++T) {
    const char *Registers = " registers $r0 $r1 $r2 $r3 $t1 $t2";
    if (parentOf(T))
      Text += "function P" + to_string(T) + "($p, $q)" + Registers +
              " begin\n  $r0, $r1, $r2, $r3 := 0, 0, 0, 0;\n" +
              bodyOf(*this, T) + "return(" + matches(*this, T, "") + ")";
    else
      Text +=
          "process P" + to_string(T) + Registers + " $p $q begin\n" +
          bodyOf(*this, T) +
          (Ends.size() > 1 ? "nop"
                           : "assert((" + matches(*this, T, "") +
                                 (Claimed.ListsBad ? ") == 0)" : ") != 0)"));
    Text += ";\nend\n";
  }
  if (Ends.size() > 1)
    Text += "bad " + llvm::join(Ends, " && ") + " && (" +
            llvm::join(Masks, " & ") +
            (Claimed.ListsBad ? ") != 0\n" : ") == 0\n");
  return Text;
}
