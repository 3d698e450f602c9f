//===- Toy.cpp - The oracle's own small programs --------------------------===//

#include "Toy.h"

#include <array>
#include <utility>

using namespace oracle;

std::string oracle::variableName(unsigned Variable) {
  return {"xyz"[Variable]};
}

static std::string registerName(unsigned Register) {
  return "$r" + std::to_string(Register);
}

static std::string labelOf(const Thread &T, unsigned Index) {
  return Index == End ? "end" : T.Code[Index].Label;
}

static std::string textOf(const Toy &P, const Thread &T, const Instruction &I) {
  auto TermText = [&](const Term &Of) {
    if (!Of.Register)
      return std::to_string(Of.Constant);
    return "(" + registerName(*Of.Register) + " + " +
           std::to_string(Of.Constant) + ") % " + std::to_string(P.Modulus);
  };
  std::string Variable = variableName(I.Variable);
  std::string Register = registerName(I.Register);
  std::string A = TermText(I.A);
  std::string B = TermText(I.B);
  switch (I.Does) {
  case Op::Read:
    return Register + " := " + Variable;
  case Op::SyncRead:
    return Register + " := syncrd(" + Variable + ")";
  case Op::Write:
    return Variable + " := " + A;
  case Op::SyncWrite:
    return "syncwr: " + Variable + " := " + A;
  case Op::Cas:
    return "cas(" + Variable + ", " + A + ", " + B + ")";
  case Op::Assign:
    return Register + " := " + A;
  case Op::Choose:
    return Register + " := *";
  case Op::IfEqual:
    return "cbranch(" + A + " == " + B + ") " + labelOf(T, I.Target);
  case Op::IfUnequal:
    return "cbranch(" + A + " != " + B + ") " + labelOf(T, I.Target);
  case Op::Jump:
    return "cbranch(true) " + labelOf(T, I.Target);
  case Op::Fence:
    return "fence";
  case Op::SsFence:
    return "ssfence";
  case Op::LlFence:
    return "llfence";
  case Op::Nop:
    break;
  }
  return "nop";
}

static std::string textOf(const Toy &P, const Atom &A) {
  std::string Process = "P" + std::to_string(A.Thread);
  std::string Register = "." + registerName(A.Register);
  std::string Operand = std::to_string(A.Operand);
  if (A.Says == Atom::IsAt)
    return Process + "@" + labelOf(P.Threads[A.Thread], A.Operand);
  if (A.Says == Atom::HoldsSameAs)
    return Process + Register + " == P" + Operand + Register;
  return Process + Register + (A.Says == Atom::Holds ? " == " : " != ") +
         Operand;
}

std::string Toy::text() const {
  std::string Text = "data";
  for (unsigned V = 0; V < Initial.size(); ++V)
    Text += " " + variableName(V) + "=" +
            (Initial[V] ? std::to_string(*Initial[V]) : "*");
  for (unsigned T = 0; T < Threads.size(); ++T) {
    Text += "\nprocess P" + std::to_string(T) + " registers";
    for (unsigned R = 0; R < NumRegisters; ++R)
      Text += " " + registerName(R);
    Text += " begin\n";
    for (const Instruction &I : Threads[T].Code)
      Text += "  " + I.Label + ": " + textOf(*this, Threads[T], I) + ";\n";
    Text += "end";
  }
  for (const Conjunction &Line : Bad) {
    Text += OneBadLine && &Line != Bad.data() ? "\n || " : "\nbad ";
    for (const Atom &A : Line)
      Text += (&A == Line.data() ? "" : " && ") + textOf(*this, A);
  }
  return Text + "\n";
}

/// The edges that lead to an instruction. The thread's start is one.
static unsigned waysInto(const Thread &T, unsigned Index) {
  unsigned Ways = T.Entry == Index ? 1 : 0;
  for (const Instruction &I : T.Code) {
    Ways += I.Does != Op::Jump && I.Next == Index ? 1 : 0;
    Ways += I.branches() && I.Target == Index ? 1 : 0;
  }
  return Ways;
}

std::vector<Candidate> Toy::candidates() const {
  std::vector<Candidate> All;
  for (unsigned T = 0; T < Threads.size(); ++T) {
    for (unsigned Index = 0; Index < Threads[T].Code.size(); ++Index) {
      auto AddFences = [&](Candidate::Placement Place) {
        for (Op Kind : {Op::Fence, Op::SsFence, Op::LlFence})
          All.push_back({T, Index, Place, Kind});
      };
      const Instruction &I = Threads[T].Code[Index];
      if (waysInto(Threads[T], Index) > 1)
        AddFences(Candidate::Before);
      if (I.Does == Op::Write)
        All.push_back({T, Index, Candidate::Write, Op::SyncWrite});
      if (I.Does == Op::Read && ReadSites)
        All.push_back({T, Index, Candidate::Read, Op::SyncRead});
      if (I.Does == Op::Jump)
        continue;
      if (I.branches())
        AddFences(Candidate::Taken);
      AddFences(Candidate::After);
    }
  }
  return All;
}

std::string Candidate::describe(const std::string &Label) const {
  constexpr std::array Places = {" write ", " after ", " before ", " taken ",
                                 " read "};
  return (Kind == Op::SyncWrite  ? "syncwr"
          : Kind == Op::SyncRead ? "syncrd"
                                 : textOf({}, {}, {.Does = Kind})) +
         Places[Place] + Label;
}

Toy Toy::with(const std::vector<Candidate> &Fences) const {
  Toy Fenced = *this;
  // Each fence is put first on its edge, so they are taken from the last.
  for (auto It = Fences.rbegin(); It != Fences.rend(); ++It) {
    const Candidate &C = *It;
    Thread &T = Fenced.Threads[C.Thread];
    Instruction &At = T.Code[C.Index];
    Instruction Added{.Does = C.Kind, .Label = At.Label};
    unsigned Number = T.Code.size();
    if (C.Place == Candidate::Write || C.Place == Candidate::Read) {
      At.Does = C.Kind;
      continue;
    }
    if (C.Place == Candidate::Before) {
      // The join is the instruction, or the fence that was last put before it.
      bool Second = It != Fences.rbegin() && It[-1].Place == C.Place &&
                    It[-1].Thread == C.Thread && It[-1].Index == C.Index;
      Added.Next = Second ? Number - 1 : C.Index;
      auto Redirect = [&](unsigned &Edge) {
        Edge = Edge == Added.Next ? Number : Edge;
      };
      Redirect(T.Entry);
      for (Instruction &I : T.Code) {
        Redirect(I.Next);
        Redirect(I.Target);
      }
    } else {
      Added.Next = std::exchange(
          C.Place == Candidate::After ? At.Next : At.Target, Number);
    }
    T.Code.push_back(Added);
  }
  return Fenced;
}
