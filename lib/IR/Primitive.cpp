//===- Primitive.cpp - Arithmetic that does not fit in a word -------------===//
//
// Each primitive is one row of a table, over APInt and APFloat. An operation
// that only moves bits moves the undefined ones with them; for any other, one
// undefined bit in an operand makes the whole result undefined.
//
//===----------------------------------------------------------------------===//

#include "sisd/IR/Primitive.h"

#include "sisd/IR/Unspecified.h"

#include "llvm/ADT/APFloat.h"
#include "llvm/ADT/APSInt.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSwitch.h"

#include <cmath>

using namespace sisd;
using llvm::APFloat;
using llvm::APInt;
using llvm::RoundingMode;

namespace {

constexpr unsigned MaxIntegerBits = 1U << 16;
constexpr RoundingMode Nearest = RoundingMode::NearestTiesToEven;

struct Type {
  unsigned Bits = 0;
  /// Null for an integer.
  const llvm::fltSemantics *Format = nullptr;

  unsigned words() const { return (Bits + 63) / 64; }
};

/// The operands of one operation, and why it failed.
struct Inputs {
  Type From;
  Type To;
  llvm::SmallVector<APInt, 3> Bits{};
  Fault Failure = Fault::None;
  /// The results that are allowed beside the one that is returned.
  llvm::SmallVector<APInt, 1> Others{};

  const APInt &operator[](unsigned I) const { return Bits[I]; }
  APFloat real(unsigned I) const { return {*From.Format, Bits[I]}; }
  APInt number(uint64_t N) const { return {To.Bits, N}; }
  APInt failIf(bool Fails, Fault Why, APInt Result) {
    if (Fails)
      Failure = Why;
    return Result;
  }
};

/// The types of the operands and of the result.
enum class Form : uint8_t {
  Integer,
  IntegerTest,
  Real,
  RealTest,
  IntegerToReal,
  RealToInteger,
  RealToReal,
};

enum class Flow : uint8_t {
  Mixes,
  Moves,   ///< It only rearranges the bits of its first operand.
  Shifts,  ///< The same, by a count that must be less than the width.
  Divides, ///< The second operand must be defined, and not zero.
  Ignores, ///< An undefined bit counts as 0.
};

struct Operation {
  Form Types;
  unsigned Arity;
  APInt (*Compute)(Inputs &);
  Flow Undefined = Flow::Mixes;
  /// Whether an operand may be an unspecified number.
  bool TakesUnspecified = false;
};

struct Primitive {
  const Operation *Does;
  Type From;
  Type To;
};

} // namespace

template <APInt (APInt::*Op)(const APInt &) const>
static APInt binary(Inputs &In) {
  return (In[0].*Op)(In[1]);
}

template <APInt (APInt::*Op)(const APInt &, bool &) const>
static APInt exact(Inputs &In) {
  bool Overflows = false;
  APInt Result = (In[0].*Op)(In[1], Overflows);
  return In.failIf(Overflows, Fault::Overflow, Result);
}

template <APInt (APInt::*Op)(const APInt &, bool &) const>
static APInt overflows(Inputs &In) {
  bool Overflows = false;
  (void)(In[0].*Op)(In[1], Overflows);
  return In.number(Overflows);
}

template <bool (APInt::*Op)(const APInt &) const>
static APInt compare(Inputs &In) {
  return In.number((In[0].*Op)(In[1]));
}

template <unsigned (APInt::*Op)() const> static APInt count(Inputs &In) {
  return In.number((In[0].*Op)());
}

template <bool Left> static APInt funnel(Inputs &In) {
  unsigned Width = In.From.Bits;
  unsigned Count = In[2].urem(Width);
  return In[0].concat(In[1]).extractBits(Width, Left ? Width - Count : Count);
}

template <APFloat::opStatus (APFloat::*Op)(const APFloat &, RoundingMode)>
static APInt arithmetic(Inputs &In) {
  APFloat Result = In.real(0);
  (Result.*Op)(In.real(1), Nearest);
  return Result.bitcastToAPInt();
}

template <APFloat (*Op)(const APFloat &, const APFloat &)>
static APInt pick(Inputs &In) {
  return Op(In.real(0), In.real(1)).bitcastToAPInt();
}

/// `minnum` and `maxnum` may take either of two zeros, and may pass on a
/// signalling NaN or ignore it.
template <APFloat (*Op)(const APFloat &, const APFloat &)>
static APInt pickNumber(Inputs &In) {
  APFloat A = In.real(0);
  APFloat B = In.real(1);
  if ((A.isZero() && B.isZero()) || A.isSignaling() || B.isSignaling())
    In.Others = {In[0], In[1]};
  return A.isNaN() ? In[1] : B.isNaN() ? In[0] : pick<Op>(In);
}

template <RoundingMode Mode> static APInt integral(Inputs &In) {
  APFloat Result = In.real(0);
  Result.roundToIntegral(Mode);
  return Result.bitcastToAPInt();
}

/// The bits of \p Accepted stand for equal, greater, less and unordered.
template <unsigned Accepted> static APInt compareReals(Inputs &In) {
  APFloat::cmpResult Order = In.real(0).compare(In.real(1));
  unsigned Outcome = (Order == APFloat::cmpEqual ? 1 : 0) |
                     (Order == APFloat::cmpGreaterThan ? 2 : 0) |
                     (Order == APFloat::cmpLessThan ? 4 : 0) |
                     (Order == APFloat::cmpUnordered ? 8 : 0);
  return In.number((Accepted & Outcome) != 0);
}

template <bool Signed> static APInt toReal(Inputs &In) {
  APFloat Result(*In.To.Format);
  Result.convertFromAPInt(In[0], Signed, Nearest);
  return Result.bitcastToAPInt();
}

template <bool Signed, bool Saturates> static APInt toInteger(Inputs &In) {
  llvm::APSInt Result(In.To.Bits, !Signed);
  bool IsExact = false;
  APFloat::opStatus Status =
      In.real(0).convertToInteger(Result, RoundingMode::TowardZero, &IsExact);
  return In.failIf(!Saturates && Status == APFloat::opInvalidOp,
                   Fault::OutOfRange, Result);
}

static APFloat convert(APFloat Real, const llvm::fltSemantics &Format) {
  bool LosesInfo = false;
  Real.convert(Format, Nearest, &LosesInfo);
  return Real;
}

/// A double has digits enough that rounding twice does a narrower type no harm.
static APInt squareRoot(Inputs &In) {
  double Operand = convert(In.real(0), APFloat::IEEEdouble()).convertToDouble();
  APFloat Root = convert(APFloat(std::sqrt(Operand)), *In.From.Format);
  return In.failIf(In.From.Bits > 64, Fault::OutOfRange, Root.bitcastToAPInt());
}

static APInt signedRemainder(Inputs &In) {
  return In.failIf(In[0].isMinSignedValue() && In[1].isAllOnes(),
                   Fault::Overflow, In[0].srem(In[1]));
}

static APInt realRemainder(Inputs &In) {
  APFloat Result = In.real(0);
  Result.mod(In.real(1));
  return Result.bitcastToAPInt();
}

static APInt fusedMultiplyAdd(Inputs &In) {
  APFloat Result = In.real(0);
  Result.fusedMultiplyAdd(In.real(1), In.real(2), Nearest);
  return Result.bitcastToAPInt();
}

static APInt makeThreadId(Inputs &In) {
  return In.number(threadId(In[0].getLimitedValue(), In[1].getLimitedValue()));
}

/// All ones for what is no thread id.
static APInt threadNumber(Inputs &In) {
  std::optional<unsigned> Thread = threadOf(In[0].getLimitedValue());
  return Thread ? In.number(*Thread) : APInt::getAllOnes(In.To.Bits);
}

static APInt testUnspecified(Inputs &In) {
  return In.number(isUnspecified(In[0].getLimitedValue()));
}

static const llvm::StringMap<Operation> &operations() {
  using enum Form;
  using enum Flow;
  static const llvm::StringMap<Operation> Table = {
      {"add", {Integer, 2, [](Inputs &In) { return In[0] + In[1]; }}},
      {"sub", {Integer, 2, [](Inputs &In) { return In[0] - In[1]; }}},
      {"mul", {Integer, 2, [](Inputs &In) { return In[0] * In[1]; }}},
      {"add_nsw", {Integer, 2, exact<&APInt::sadd_ov>}},
      {"sub_nsw", {Integer, 2, exact<&APInt::ssub_ov>}},
      {"mul_nsw", {Integer, 2, exact<&APInt::smul_ov>}},
      {"udiv", {Integer, 2, binary<&APInt::udiv>, Divides}},
      {"urem", {Integer, 2, binary<&APInt::urem>, Divides}},
      {"sdiv", {Integer, 2, exact<&APInt::sdiv_ov>, Divides}},
      {"srem", {Integer, 2, signedRemainder, Divides}},
      {"shl", {Integer, 2, binary<&APInt::shl>, Shifts}},
      {"lshr", {Integer, 2, binary<&APInt::lshr>, Shifts}},
      {"ashr", {Integer, 2, binary<&APInt::ashr>, Shifts}},
      {"fshl", {Integer, 3, funnel<true>}},
      {"fshr", {Integer, 3, funnel<false>}},
      {"sadd_sat", {Integer, 2, binary<&APInt::sadd_sat>}},
      {"uadd_sat", {Integer, 2, binary<&APInt::uadd_sat>}},
      {"ssub_sat", {Integer, 2, binary<&APInt::ssub_sat>}},
      {"usub_sat", {Integer, 2, binary<&APInt::usub_sat>}},
      {"ctpop", {Integer, 1, count<&APInt::popcount>}},
      {"ctlz", {Integer, 1, count<&APInt::countl_zero>}},
      {"cttz", {Integer, 1, count<&APInt::countr_zero>}},
      {"bswap",
       {Integer, 1, [](Inputs &In) { return In[0].byteSwap(); }, Moves}},
      {"bitreverse",
       {Integer, 1, [](Inputs &In) { return In[0].reverseBits(); }, Moves}},

      // For the library models.
      {"freeze", {Integer, 1, [](Inputs &In) { return In[0]; }, Ignores, true}},
      {"is_unspecified", {IntegerTest, 1, testUnspecified, Ignores, true}},
      {"thread_id", {Integer, 2, makeThreadId}},
      {"thread_number", {Integer, 1, threadNumber, Mixes, true}},

      {"sadd_overflows", {IntegerTest, 2, overflows<&APInt::sadd_ov>}},
      {"uadd_overflows", {IntegerTest, 2, overflows<&APInt::uadd_ov>}},
      {"ssub_overflows", {IntegerTest, 2, overflows<&APInt::ssub_ov>}},
      {"usub_overflows", {IntegerTest, 2, overflows<&APInt::usub_ov>}},
      {"smul_overflows", {IntegerTest, 2, overflows<&APInt::smul_ov>}},
      {"umul_overflows", {IntegerTest, 2, overflows<&APInt::umul_ov>}},
      {"icmp_ult", {IntegerTest, 2, compare<&APInt::ult>}},
      {"icmp_ule", {IntegerTest, 2, compare<&APInt::ule>}},
      {"icmp_ugt", {IntegerTest, 2, compare<&APInt::ugt>}},
      {"icmp_uge", {IntegerTest, 2, compare<&APInt::uge>}},
      {"icmp_slt", {IntegerTest, 2, compare<&APInt::slt>}},
      {"icmp_sle", {IntegerTest, 2, compare<&APInt::sle>}},
      {"icmp_sgt", {IntegerTest, 2, compare<&APInt::sgt>}},
      {"icmp_sge", {IntegerTest, 2, compare<&APInt::sge>}},

      {"fadd", {Real, 2, arithmetic<&APFloat::add>}},
      {"fsub", {Real, 2, arithmetic<&APFloat::subtract>}},
      {"fmul", {Real, 2, arithmetic<&APFloat::multiply>}},
      {"fdiv", {Real, 2, arithmetic<&APFloat::divide>}},
      {"frem", {Real, 2, realRemainder}},
      {"fma", {Real, 3, fusedMultiplyAdd}},
      {"sqrt", {Real, 1, squareRoot}},
      {"minnum", {Real, 2, pickNumber<llvm::minnum>}},
      {"maxnum", {Real, 2, pickNumber<llvm::maxnum>}},
      {"minimum", {Real, 2, pick<llvm::minimum>}},
      {"maximum", {Real, 2, pick<llvm::maximum>}},
      {"floor", {Real, 1, integral<RoundingMode::TowardNegative>}},
      {"ceil", {Real, 1, integral<RoundingMode::TowardPositive>}},
      {"trunc", {Real, 1, integral<RoundingMode::TowardZero>}},
      {"round", {Real, 1, integral<RoundingMode::NearestTiesToAway>}},
      {"roundeven", {Real, 1, integral<Nearest>}},
      // The bit of LLVM's `llvm.is.fpclass` mask that the operand has.
      {"fpclass",
       {RealToInteger, 1,
        [](Inputs &In) { return In.number(In.real(0).classify()); }}},

      {"fcmp_false", {RealTest, 2, compareReals<0>}},
      {"fcmp_oeq", {RealTest, 2, compareReals<1>}},
      {"fcmp_ogt", {RealTest, 2, compareReals<2>}},
      {"fcmp_oge", {RealTest, 2, compareReals<3>}},
      {"fcmp_olt", {RealTest, 2, compareReals<4>}},
      {"fcmp_ole", {RealTest, 2, compareReals<5>}},
      {"fcmp_one", {RealTest, 2, compareReals<6>}},
      {"fcmp_ord", {RealTest, 2, compareReals<7>}},
      {"fcmp_uno", {RealTest, 2, compareReals<8>}},
      {"fcmp_ueq", {RealTest, 2, compareReals<9>}},
      {"fcmp_ugt", {RealTest, 2, compareReals<10>}},
      {"fcmp_uge", {RealTest, 2, compareReals<11>}},
      {"fcmp_ult", {RealTest, 2, compareReals<12>}},
      {"fcmp_ule", {RealTest, 2, compareReals<13>}},
      {"fcmp_une", {RealTest, 2, compareReals<14>}},
      {"fcmp_true", {RealTest, 2, compareReals<15>}},

      {"sitofp", {IntegerToReal, 1, toReal<true>}},
      {"uitofp", {IntegerToReal, 1, toReal<false>}},
      {"fptosi", {RealToInteger, 1, toInteger<true, false>}},
      {"fptoui", {RealToInteger, 1, toInteger<false, false>}},
      {"fptosi_sat", {RealToInteger, 1, toInteger<true, true>}},
      {"fptoui_sat", {RealToInteger, 1, toInteger<false, true>}},
      {"fpcast",
       {RealToReal, 1,
        [](Inputs &In) {
          return convert(In.real(0), *In.To.Format).bitcastToAPInt();
        }}},
  };
  return Table;
}

/// Returns a type of no bits if \p Name is none.
static Type parseType(llvm::StringRef Name) {
  if (Name.consume_front("i")) {
    unsigned Bits = 0;
    if (Name.getAsInteger(10, Bits) || Bits > MaxIntegerBits)
      return {};
    return {Bits};
  }
  return llvm::StringSwitch<Type>(Name)
      .Case("f64", {64, &APFloat::IEEEdouble()})
      .Case("f32", {32, &APFloat::IEEEsingle()})
      .Case("f80", {80, &APFloat::x87DoubleExtended()})
      .Case("f128", {128, &APFloat::IEEEquad()})
      .Case("f16", {16, &APFloat::IEEEhalf()})
      .Case("bf16", {16, &APFloat::BFloat()})
      .Default({});
}

static std::optional<Primitive> parse(llvm::StringRef Name) {
  auto [OperationName, Types] = Name.split('.');
  auto [FromName, ToName] = Types.split('.');
  auto Row = operations().find(OperationName);
  if (Row == operations().end())
    return std::nullopt;

  using enum Form;
  Form F = Row->second.Types;
  bool Converts = F >= IntegerToReal;
  Type From = parseType(FromName);
  Type To = From;
  if (Converts)
    To = parseType(ToName);
  else if (F == IntegerTest || F == RealTest)
    To = {1};

  bool TakesIntegers = F == Integer || F == IntegerTest || F == IntegerToReal;
  bool GivesReal = F == Real || F == IntegerToReal || F == RealToReal;
  if (From.Bits == 0 || To.Bits == 0 || Converts != Types.contains('.') ||
      TakesIntegers != (From.Format == nullptr) ||
      GivesReal != (To.Format != nullptr))
    return std::nullopt;
  if ((OperationName == "bswap" && From.Bits % 16 != 0) ||
      (OperationName == "fpclass" && To.Bits < 10) ||
      (OperationName.starts_with("thread_") && From.Bits != 64))
    return std::nullopt;
  return Primitive{&Row->second, From, To};
}

std::optional<PrimitiveSignature>
sisd::primitiveSignature(llvm::StringRef Name) {
  std::optional<Primitive> P = parse(Name);
  if (!P)
    return std::nullopt;
  return PrimitiveSignature{P->Does->Arity * P->From.words(), P->To.words()};
}

static APInt gather(llvm::ArrayRef<Value> Words, uint64_t Value::*Part,
                    unsigned Bits) {
  llvm::SmallVector<uint64_t, 2> Raw;
  for (const Value &Word : Words)
    Raw.push_back(Word.*Part);
  return {Bits, Raw};
}

/// Every NaN that an operation on \p In may give: one with no payload, or with
/// an operand's, made quiet or not; and each with either sign.
static llvm::SmallVector<APFloat> possibleNaNs(const Inputs &In) {
  llvm::SmallVector<APFloat> All = {APFloat::getQNaN(*In.To.Format)};
  for (unsigned I = 0; I < In.Bits.size(); ++I) {
    APFloat Operand = In.real(I);
    if (!Operand.isNaN())
      continue;
    All.push_back(convert(Operand, *In.To.Format).makeQuiet());
    APInt Bits = All.back().bitcastToAPInt();
    Bits.clearBit(APFloat::semanticsPrecision(*In.To.Format) - 2);
    if (APFloat Signalling(*In.To.Format, Bits);
        Operand.isSignaling() && Signalling.isNaN())
      All.push_back(Signalling);
  }
  for (size_t I = 0, Count = All.size(); I < Count; ++I)
    All.push_back(neg(All[I]));
  return All;
}

/// \p First and the other results that are allowed, each once.
static llvm::SmallVector<APInt, 1> allowedResults(const Inputs &In,
                                                  const APInt &First) {
  llvm::SmallVector<APInt, 1> All = {First};
  auto Allow = [&](const APInt &Bits) {
    if (!llvm::is_contained(All, Bits))
      All.push_back(Bits);
  };
  llvm::for_each(In.Others, Allow);
  if (In.To.Format && llvm::any_of(All, [&](const APInt &Bits) {
        return APFloat(*In.To.Format, Bits).isNaN();
      }))
    for (const APFloat &NaN : possibleNaNs(In))
      Allow(NaN.bitcastToAPInt());
  return All;
}

Fault sisd::computeAllResults(llvm::StringRef Name,
                              llvm::ArrayRef<Value> Operands,
                              llvm::SmallVectorImpl<Value> &Results) {
  std::optional<Primitive> P = parse(Name);
  if (!P)
    llvm_unreachable("the frontend has checked the name");
  const Operation &Op = *P->Does;

  Results.assign(P->To.words(), Value::undefined());
  if (!P->From.Format && !Op.TakesUnspecified &&
      llvm::any_of(Operands,
                   [](Value Word) { return isUnspecified(Word.Bits); }))
    return Fault::Unspecified;

  Inputs In{P->From, P->To};
  std::array<APInt, 3> Unknown;
  for (unsigned I = 0, Words = P->From.words(); I < Op.Arity; ++I) {
    auto Operand = Operands.slice(size_t{I} * Words, Words);
    In.Bits.push_back(gather(Operand, &Value::Bits, P->From.Bits));
    Unknown[I] = gather(Operand, &Value::Undefined, P->From.Bits);
    if (Op.Undefined == Flow::Ignores)
      Unknown[I].clearAllBits();
  }

  if (Op.Undefined == Flow::Divides && !Unknown[1].isZero())
    return Fault::UndefinedUse;
  if (Op.Undefined == Flow::Divides && In[1].isZero())
    return Fault::DivisionByZero;
  if (Op.Undefined == Flow::Shifts && In[1].uge(P->From.Bits))
    return Fault::OutOfRange;

  bool Follows = Op.Undefined == Flow::Moves || Op.Undefined == Flow::Shifts;
  APInt Bits = In.number(0);
  APInt Undefined = In.number(0);
  if (!Unknown[1].isZero() || !Unknown[2].isZero() ||
      (!Follows && !Unknown[0].isZero())) {
    Undefined.setAllBits();
  } else {
    Bits = Op.Compute(In);
    if (!Unknown[0].isZero()) {
      In.Bits[0] = Unknown[0];
      Undefined = Op.Compute(In);
    }
  }
  Results.clear();
  for (const APInt &Result : allowedResults(In, Bits))
    for (unsigned I = 0; I < P->To.words(); ++I)
      Results.push_back(
          Value::masked(Result.getRawData()[I], Undefined.getRawData()[I]));
  return In.Failure;
}

Fault sisd::computePrimitive(llvm::StringRef Name,
                             llvm::ArrayRef<Value> Operands,
                             llvm::MutableArrayRef<Value> Results) {
  llvm::SmallVector<Value, 8> All;
  Fault Outcome = computeAllResults(Name, Operands, All);
  std::copy_n(All.begin(), Results.size(), Results.begin());
  return Outcome;
}
