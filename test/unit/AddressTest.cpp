//===- AddressTest.cpp - Invented addresses against real ones -------------===//
//
// A random computation on two addresses is done with real numbers for them. The
// checker must find each result that it then has, and no other, or give up.
//
//===----------------------------------------------------------------------===//

#include "Seeds.h"
#include "Support.h"

#include "sisd/Synthesis/Synthesis.h"

#include "llvm/Support/FormatVariadic.h"
#include "gtest/gtest.h"

#include <random>

using namespace sisd;
using namespace sisd::test;

namespace {

struct Calculation {
  std::string Text;
  std::function<uint64_t(uint64_t, uint64_t)> Run;
};

struct BinaryOperator {
  const char *Format;
  uint64_t (*Run)(uint64_t, uint64_t);
  /// Right operands that programs use.
  std::vector<int64_t> Constants;
};

#define OPERATOR(Format, Op, ...)                                              \
  BinaryOperator {                                                             \
    Format, [](uint64_t A, uint64_t B) -> uint64_t { return A Op B; }, {       \
      __VA_ARGS__                                                              \
    }                                                                          \
  }

class Calculations {
public:
  explicit Calculations(unsigned Seed) : Random(Seed) {}

  /// One that has few results.
  Calculation next() {
    Calculation First = address("&a", /*IsFirst=*/true);
    if (Random() % 3 != 0)
      return withConstant(First, pick(Endings));
    bool IsSame = Random() % 2 == 0;
    return combine(First, pick(Comparisons),
                   address(IsSame ? "&a" : "&b", IsSame));
  }

private:
  template <typename T> const T &pick(const std::vector<T> &Items) {
    return Items[Random() % Items.size()];
  }
  static Calculation combine(const Calculation &Left, const BinaryOperator &Op,
                             const Calculation &Right) {
    return {llvm::formatv(Op.Format, Left.Text, Right.Text),
            [=](uint64_t A, uint64_t B) {
              return Op.Run(Left.Run(A, B), Right.Run(A, B));
            }};
  }
  Calculation withConstant(const Calculation &Left, const BinaryOperator &Op) {
    int64_t Number = pick(Op.Constants);
    return combine(Left, Op, {std::to_string(Number), [=](uint64_t, uint64_t) {
                                return Number;
                              }});
  }
  Calculation address(const char *Name, bool IsFirst) {
    Calculation Result{Name,
                       [=](uint64_t A, uint64_t B) { return IsFirst ? A : B; }};
    for (unsigned Count = Random() % 4; Count != 0; --Count)
      Result = withConstant(Result, pick(Steps));
    return Result;
  }

  std::mt19937 Random;
  const std::vector<BinaryOperator> Steps = {
      OPERATOR("({0} +% {1})", +, 1, 8, 31, -1, -20, 1000),
      OPERATOR("({0} & {1})", &, -4, -16, -32, 0xffffffffffff),
      OPERATOR("({0} | {1})", |, 1, 15, 16, int64_t{1} << 50),
      OPERATOR("({0} ^ {1})", ^, 1, 16, -1),
      OPERATOR("({0} << {1})", <<, 1, 4, 16),
      OPERATOR("({0} >>> {1})", >>, 1, 3, 4, 16),
      OPERATOR("({0} *% {1})", *, 8, -1),
      OPERATOR("udiv({0}, {1})", /, 16)};
  const std::vector<BinaryOperator> Endings = {
      OPERATOR("({0} & {1})", &, 3, 15, 24),
      OPERATOR("urem({0}, {1})", %, 3, 6, 8), OPERATOR("({0} << {1})", <<, 60),
      OPERATOR("({0} >>> {1})", >>, 48)};
  const std::vector<BinaryOperator> Comparisons = {
      OPERATOR("ult({0}, {1})", <), OPERATOR("ule({0}, {1})", <=),
      OPERATOR("({0} == {1})", ==)};
};

#undef OPERATOR

/// With objects at multiples of 8 that are far apart, or close but not
/// touching.
std::set<uint64_t> realResults(const Calculation &C) {
  std::mt19937_64 Random;
  auto Somewhere = [&] { return Random() >> 20 << 3; };
  std::set<uint64_t> Results;
  for (unsigned Count = 0; Count != 4000; ++Count) {
    uint64_t A = Somewhere();
    uint64_t Distance = 16 + (8 * (Random() % 8));
    for (uint64_t B : {Somewhere(), A + Distance, A - Distance})
      Results.insert(C.Run(A, B));
  }
  return Results;
}

Status statusOfAsserting(const Calculation &C, const std::string &Condition) {
  return verify(parsed("data a=0 b=0 process P registers $r begin $r := " +
                       C.Text + "; assert(" + Condition + "); end"),
                {})
      .Result;
}

TEST(Addresses, GiveTheResultsOfRealOnes) {
  auto Seeds = seeds(600);
  unsigned Decided = 0;
  unsigned Varied = 0;
  for (unsigned Seed : Seeds) {
    Calculation C = Calculations(Seed).next();
    std::set<uint64_t> Results = realResults(C);
    if (Results.size() > 64) {
      EXPECT_NE(
          statusOfAsserting(C, llvm::formatv("$r != {0:x}", *Results.begin())),
          Status::Safe)
          << C.Text;
      continue;
    }
    std::string IsOneOfThem = "0";
    for (uint64_t Result : Results) {
      std::string Number = llvm::formatv("{0:x}", Result);
      IsOneOfThem += " || $r == " + Number;
      EXPECT_NE(statusOfAsserting(C, "$r != " + Number), Status::Safe)
          << C.Text << " can be " << Number;
    }
    Status Found = statusOfAsserting(C, IsOneOfThem);
    EXPECT_NE(Found, Status::Violated) << C.Text;
    Decided += Found == Status::Safe ? 1 : 0;
    Varied += Found == Status::Safe && Results.size() > 1 ? 1 : 0;
  }
  EXPECT_GT(Decided, Seeds.size() / 2);
  EXPECT_GT(Varied, Seeds.size() / 8);
}

TEST(Addresses, OfSeveralProcessesHaveNoLayout) {
  Outcome O = verify(parsed("data a=0 b=0 process P begin assert(&a < &b); end "
                            "process Q begin nop; end"),
                     {});
  EXPECT_EQ(O.Result, Status::Unknown);
}

} // namespace
