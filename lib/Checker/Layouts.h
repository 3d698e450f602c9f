//===- Layouts.h - Where objects may really lie -----------------*- C++ -*-===//
//
// The checker's addresses are invented. Most programs cannot tell, and have one
// layout. When a run asks a *question* about real addresses, such as
//
//   does `a` lie below `b`?        what is the address of `buffer`, modulo 64?
//
// each layout is replaced by one for every answer that agrees with its others,
// and the search starts again. The first thread then begins by choosing a
// layout, which all threads keep to. So a proof covers them all.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_LIB_CHECKER_LAYOUTS_H
#define SISD_LIB_CHECKER_LAYOUTS_H

#include "AddressSpace.h"

#include <map>

namespace sisd {

/// A layout that has been replaced keeps its id, for the witnesses that have
/// it.
using LayoutId = Id<struct LayoutTag>;

class Layouts {
public:
  /// There are never more at once.
  static constexpr unsigned Most = 1024;

  Layouts(const Program &P, AddressSpace &Space);

  /// The layouts in use are those from `first` to `last`.
  LayoutId first() const { return First; }
  LayoutId last() const { return LayoutId(Answers.size() - 1); }

  // Both give none if the layouts would be too many, or if they have changed,
  // which leaves the address space `Broken`.
  std::optional<bool> isBelow(LayoutId In, ObjectId A, ObjectId B);
  std::optional<uint64_t> residue(LayoutId In, ObjectId O, uint64_t Modulus);

  /// "&b < &a, &buffer % 64 == 16"
  std::string describe(LayoutId L) const;

private:
  /// With `Other`, whether `About` lies below it. Otherwise a residue.
  struct Question {
    ObjectId About;
    ObjectId Other{};
    uint64_t Modulus = 0;

    auto operator<=>(const Question &) const = default;
  };
  /// One for each question.
  using AnswerList = llvm::SmallVector<uint32_t, 8>;

  std::optional<uint32_t> answer(LayoutId In, const Question &Q);
  bool add(const Question &Q);
  bool keepApart(ObjectId O);
  AnswerList possibleAnswers(const AnswerList &Given, const Question &Q) const;
  bool liesBelow(const AnswerList &Given, ObjectId Low, ObjectId High) const;

  const Program &P;
  AddressSpace &Space;
  std::vector<Question> Questions;
  /// A question's place in `Questions`, or none if it has been refused.
  std::map<Question, std::optional<unsigned>> Asked;
  Table<LayoutId, AnswerList> Answers;
  LayoutId First;
};

} // namespace sisd

#endif // SISD_LIB_CHECKER_LAYOUTS_H
