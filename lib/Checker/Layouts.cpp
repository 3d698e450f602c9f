//===- Layouts.cpp - Where objects may really lie -------------------------===//

#include "Layouts.h"
#include "Naming.h"

#include "llvm/ADT/StringExtras.h"

#include <numeric>

using namespace sisd;

Layouts::Layouts(const Program &P, AddressSpace &Space)
    : P(P), Space(Space), First(Answers.add({})) {}

std::optional<bool> Layouts::isBelow(LayoutId In, ObjectId A, ObjectId B) {
  std::optional<uint32_t> InOrder =
      answer(In, {std::min(A, B), std::max(A, B)});
  if (!InOrder)
    return std::nullopt;
  return (*InOrder != 0) == (A < B);
}

std::optional<uint64_t> Layouts::residue(LayoutId In, ObjectId O,
                                         uint64_t Modulus) {
  uint64_t Step = std::gcd<uint64_t>(Modulus, Space[O].Alignment);
  if (Step == Modulus)
    return 0;
  if (Modulus > MaxAlignment || Modulus / Step > Most)
    return std::nullopt;
  return answer(In, {.About = O, .Modulus = Modulus});
}

std::optional<uint32_t> Layouts::answer(LayoutId In, const Question &Q) {
  // Threads that all run from the start have nobody to choose for them.
  if (P.Processes.size() > 1)
    return std::nullopt;
  auto Known = Asked.find(Q);
  if (Known == Asked.end()) {
    if (!keepApart(Q.About) || !keepApart(Q.Other))
      return std::nullopt;
    unsigned Place = Questions.size();
    Known =
        Asked.emplace(Q, add(Q) ? std::optional(Place) : std::nullopt).first;
  }
  if (!Known->second || In < First)
    return std::nullopt;
  return Answers[In][*Known->second];
}

/// A private object's id is used again for the next of its like, which need not
/// lie in the same place. A shared one's never is.
bool Layouts::keepApart(ObjectId O) {
  if (!O || !Space[O].Series || Space.isShared(O))
    return true;
  Space.share(O);
  return false;
}

bool Layouts::add(const Question &Q) {
  std::vector<AnswerList> Extended;
  for (unsigned I = First.index(); I != Answers.size(); ++I) {
    const AnswerList &Given = Answers[LayoutId(I)];
    for (uint32_t Answer : possibleAnswers(Given, Q))
      Extended.emplace_back(Given).push_back(Answer);
    if (Extended.size() > Most)
      return false;
  }
  Questions.push_back(Q);

  if (Extended.size() == Answers.size() - First.index()) {
    // The earlier answers imply this one, so the search can go on.
    for (auto [I, Longer] : llvm::enumerate(Extended))
      Answers[LayoutId(First.index() + I)] = std::move(Longer);
    return true;
  }
  First = LayoutId(Answers.size());
  for (AnswerList &Longer : Extended)
    Answers.add(std::move(Longer));
  Space.abandon();
  return true;
}

Layouts::AnswerList Layouts::possibleAnswers(const AnswerList &Given,
                                             const Question &Q) const {
  AnswerList Possible;
  if (Q.Other) {
    if (!liesBelow(Given, Q.About, Q.Other))
      Possible.push_back(0);
    if (!liesBelow(Given, Q.Other, Q.About))
      Possible.push_back(1);
    return Possible;
  }

  // Residues that agree in pairs have a common solution.
  uint64_t Step = std::gcd<uint64_t>(Q.Modulus, Space[Q.About].Alignment);
  for (uint64_t Residue = 0; Residue < Q.Modulus; Residue += Step) {
    auto Agrees = [&](const Question &Earlier, uint64_t Answer) {
      uint64_t Common = std::gcd(Earlier.Modulus, Q.Modulus);
      return Earlier.Other || Earlier.About != Q.About ||
             Answer % Common == Residue % Common;
    };
    if (llvm::all_of_zip(Questions, Given, Agrees))
      Possible.push_back(Residue);
  }
  return Possible;
}

/// Whether a chain of the given answers leads up from \p Low to \p High.
bool Layouts::liesBelow(const AnswerList &Given, ObjectId Low,
                        ObjectId High) const {
  llvm::SmallVector<ObjectId> Reached = {Low};
  for (size_t Next = 0; Next != Reached.size(); ++Next) {
    for (auto [Q, InOrder] : llvm::zip_equal(Questions, Given)) {
      auto [From, To] = InOrder != 0 ? std::pair(Q.About, Q.Other)
                                     : std::pair(Q.Other, Q.About);
      if (Q.Other && From == Reached[Next] && !llvm::is_contained(Reached, To))
        Reached.push_back(To);
    }
  }
  return llvm::is_contained(Reached, High);
}

std::string Layouts::describe(LayoutId L) const {
  auto Address = [&](ObjectId O) { return "&" + objectName(P, Space, O); };
  std::vector<std::string> Facts;
  for (auto [Answer, Q] : llvm::zip_first(Answers[L], Questions)) {
    if (!Q.Other)
      Facts.push_back(Address(Q.About) + " % " + std::to_string(Q.Modulus) +
                      " == " + std::to_string(Answer));
    else if (Answer != 0)
      Facts.push_back(Address(Q.About) + " < " + Address(Q.Other));
    else
      Facts.push_back(Address(Q.Other) + " < " + Address(Q.About));
  }
  return llvm::join(Facts, ", ");
}
