//===- AsmParser.cpp - Reads x86 inline assembly --------------------------===//

#include "LLVM/AsmParser.h"

#include "LLVM/Library.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/TargetParser/Triple.h"

using namespace sisd;
using llvm::StringRef;
using OperandKind = AsmOperand::Kind;

/// The names of the general registers' low 1, 2, 4 and 8 bytes. Those from `r8`
/// on follow them, and then one register for each operand of the template.
static constexpr std::array<std::array<StringRef, 4>, 6> RegisterNames = {{
    {"al", "ax", "eax", "rax"},
    {"bl", "bx", "ebx", "rbx"},
    {"cl", "cx", "ecx", "rcx"},
    {"dl", "dx", "edx", "rdx"},
    {"sil", "si", "esi", "rsi"},
    {"dil", "di", "edi", "rdi"},
}};

static std::optional<AsmOperand> registerNamed(StringRef Name) {
  for (auto [Number, Names] : llvm::enumerate(RegisterNames))
    for (auto [Log, Candidate] : llvm::enumerate(Names))
      if (Name == Candidate)
        return AsmOperand{OperandKind::Register, static_cast<unsigned>(Number),
                          0, 1U << Log};
  unsigned Number = 0;
  if (!Name.consume_front("r") || Name.consumeInteger(10, Number) ||
      Number < 8 || Number >= AsmBlock::FirstOperand)
    return std::nullopt;
  for (auto [Log, Suffix] : llvm::enumerate(std::array{"b", "w", "d", ""}))
    if (Name == Suffix)
      return AsmOperand{OperandKind::Register, Number, 0, 1U << Log};
  return std::nullopt;
}

/// The size that the letter \p Name has among \p Letters, or 0.
static unsigned sizeNamed(StringRef Name, StringRef Letters = "bwlq") {
  return Name.size() == 1 && Letters.contains(Name) ? 1U << Letters.find(Name)
                                                    : 0;
}

static std::optional<AsmCondition> conditionNamed(StringRef Name) {
  using enum AsmCondition::Kind;
  static const llvm::StringMap<AsmCondition> Conditions = {
      {"o", {Overflow}},
      {"c", {Carry}},
      {"b", {Carry}},
      {"ae", {Carry, true}},
      {"z", {Zero}},
      {"e", {Zero}},
      {"be", {CarryOrZero}},
      {"a", {CarryOrZero, true}},
      {"s", {Sign}},
      {"l", {Less}},
      {"ge", {Less, true}},
      {"le", {LessOrEqual}},
      {"g", {LessOrEqual, true}}};
  bool Negated = Name.consume_front("n");
  auto Found = Conditions.find(Name);
  if (Found == Conditions.end())
    return std::nullopt;
  return AsmCondition{Found->second.Tests, Found->second.Negated != Negated};
}

/// Sets the operation and the sizes of \p I. Returns its number of operands.
static std::optional<unsigned> decode(StringRef Mnemonic, AsmInstruction &I) {
  using enum AsmOp;
  static const llvm::StringMap<std::pair<AsmOp, unsigned>> Operations = {
      {"mov", {Mov, 2}},   {"xchg", {Xchg, 2}}, {"cmpxchg", {Cmpxchg, 2}},
      {"xadd", {Xadd, 2}}, {"add", {Add, 2}},   {"sub", {Sub, 2}},
      {"and", {And, 2}},   {"or", {Or, 2}},     {"xor", {Xor, 2}},
      {"inc", {Inc, 1}},   {"dec", {Dec, 1}},   {"neg", {Neg, 1}},
      {"not", {Not, 1}},   {"cmp", {Cmp, 2}},   {"test", {Test, 2}},
      {"bt", {Bt, 2}},     {"bts", {Bts, 2}},   {"btr", {Btr, 2}},
      {"btc", {Btc, 2}},   {"ud2", {Trap, 0}}};

  if (std::optional<FenceKind> Kind = x86FenceNamed(Mnemonic)) {
    I.Op = AsmOp::Fence;
    I.Kind = *Kind;
    return 0;
  }
  if (Mnemonic == "cmpxchg16b") {
    I.Op = Cmpxchg16b;
    I.Size = 16;
    return I.Locked ? std::optional(1U) : std::nullopt;
  }
  if (Mnemonic.consume_front("set")) {
    std::optional<AsmCondition> Condition = conditionNamed(Mnemonic);
    if (!Condition)
      return std::nullopt;
    I.Op = Set;
    I.Size = 1;
    I.Condition = *Condition;
    return 1;
  }
  if (Mnemonic.size() == 6 &&
      (Mnemonic.starts_with("movz") || Mnemonic.starts_with("movs"))) {
    I.Op = Mnemonic[3] == 'z' ? MovZeroExtend : MovSignExtend;
    I.SourceSize = sizeNamed(Mnemonic.substr(4, 1));
    I.Size = sizeNamed(Mnemonic.substr(5, 1));
    bool Widens = I.SourceSize != 0 && I.SourceSize < I.Size;
    return Widens ? std::optional(2U) : std::nullopt;
  }
  auto Found = Operations.find(Mnemonic);
  if (Found == Operations.end()) {
    I.Size = sizeNamed(Mnemonic.take_back());
    if (I.Size == 0)
      return std::nullopt;
    Found = Operations.find(Mnemonic.drop_back());
  }
  if (Found == Operations.end())
    return std::nullopt;
  I.Op = Found->second.first;
  return Found->second.second;
}

/// Adds the places that x86's constraint \p Code allows.
static void allow(StringRef Code, AsmBinding &Binding) {
  static const llvm::StringMap<Interval> Ranges = {
      {"I", {0, 31}},         {"J", {0, 63}},        {"K", {-128, 127}},
      {"M", {0, 3}},          {"N", {0, 255}},       {"O", {0, 127}},
      {"L", {0, UINT32_MAX}}, {"Z", {0, UINT32_MAX}}};
  auto IsOneOf = [&](StringRef Letters) {
    return Code.size() == 1 && Letters.contains(Code);
  };
  bool IsImmediate = Ranges.contains(Code) || IsOneOf("insEFe");
  bool IsMemory = IsOneOf("moV<>");
  Binding.MayBeRegister |= !IsImmediate && !IsMemory;
  Binding.MayBeMemory |= IsMemory || IsOneOf("gX");
  if (!IsImmediate && !IsOneOf("gX"))
    return;
  Interval Range =
      Ranges.contains(Code) ? Ranges.at(Code) : Interval{INT64_MIN, INT64_MAX};
  Interval Before = Binding.Immediates.value_or(Range);
  Binding.Immediates = {std::min(Before.Low, Range.Low),
                        std::max(Before.High, Range.High)};
}

namespace {

class Parser {
public:
  explicit Parser(const llvm::CallBase &Call) : Call(Call) {}

  std::optional<AsmBlock> run();

private:
  bool bindOperands(const llvm::InlineAsm &Asm);
  bool bindOutput(StringRef Code, AsmOperand &Operand);
  void noteConstraint(const llvm::InlineAsm::ConstraintInfo &Info,
                      const AsmOperand &Operand, unsigned Size);
  void noteClobber(StringRef Code);
  std::optional<AsmOperand> parseReference(StringRef Text) const;
  std::optional<AsmOperand> parseOperand(StringRef Text) const;
  bool parseStatement(StringRef Text);
  bool parseInstruction(StringRef Mnemonic, StringRef Operands);
  bool parseJump(StringRef Mnemonic, StringRef Target);
  bool resolveJumps();
  unsigned sizeOf(llvm::Type *Type) const;

  /// A label or a jump to one, in the order of the template.
  struct Mark {
    StringRef Name;
    unsigned Instruction;
    bool IsJump;
  };

  const llvm::CallBase &Call;
  AsmBlock Block;
  /// What `$0`, `$1` and so on stand for.
  std::vector<AsmOperand> References;
  std::vector<Mark> Marks;
  bool IsX86 = false;
  bool Locked = false;
};

} // namespace

/// 0 unless it is a scalar that fits a general register.
unsigned Parser::sizeOf(llvm::Type *Type) const {
  if (!Type->isIntOrPtrTy() && !Type->isFloatingPointTy())
    return 0;
  uint64_t Size = Call.getModule()->getDataLayout().getTypeStoreSize(Type);
  return Size <= 8 ? Size : 0;
}

bool Parser::bindOutput(StringRef Code, AsmOperand &Operand) {
  llvm::Type *Type = Call.getType();
  if (Type->isStructTy())
    Type = Type->getStructElementType(Block.Outputs.size());
  Operand.Size = sizeOf(Type);
  AsmBlock::Output Output{Operand.Register};
  if (Code.consume_front("{@cc")) {
    Output.Flag = conditionNamed(Code.drop_back());
    if (!Output.Flag)
      return false;
  }
  Block.Outputs.push_back(Output);
  return Operand.Size != 0;
}

void Parser::noteClobber(StringRef Code) {
  Block.ClobbersMemory |= Code == "{memory}";
  if (std::optional<AsmOperand> Named = registerNamed(Code.trim("{}")))
    Block.Bindings[Named->Register].IsClobbered = true;
}

void Parser::noteConstraint(const llvm::InlineAsm::ConstraintInfo &Info,
                            const AsmOperand &Operand, unsigned Size) {
  AsmBinding &Binding = Block.Bindings[Operand.Register];
  (Info.Type == llvm::InlineAsm::isInput ? Binding.IsInput : Binding.IsOutput) =
      true;
  Binding.IsAddress = Info.isIndirect;
  Binding.IsEarlyClobber |= Info.isEarlyClobber;
  Binding.Size = std::max(Binding.Size, Size);
  for (StringRef Code : Info.Codes) {
    allow(Code, Binding);
    Block.HasOpenChoice |= Info.Codes.size() > 1 &&
                           (Code.starts_with("{") || llvm::isDigit(Code[0]));
  }
}

bool Parser::bindOperands(const llvm::InlineAsm &Asm) {
  unsigned NextArgument = 0;
  for (const llvm::InlineAsm::ConstraintInfo &Info : Asm.ParseConstraints()) {
    if (Info.Type == llvm::InlineAsm::isClobber) {
      for (StringRef Code : Info.Codes)
        noteClobber(Code);
      continue;
    }
    if (Info.Type == llvm::InlineAsm::isLabel || Info.Codes.empty())
      return false;

    StringRef Code = Info.Codes.front();
    AsmOperand Operand{
        Info.isIndirect ? OperandKind::Memory : OperandKind::Register,
        static_cast<unsigned>(AsmBlock::FirstOperand + References.size())};
    unsigned Tied = 0;
    if (!Code.getAsInteger(10, Tied)) {
      // An operand that may be in either place is left in memory.
      if (References[Tied].Is == OperandKind::Memory)
        return false;
      Operand.Register = References[Tied].Register;
    } else if (Code.starts_with("{") && !Code.starts_with("{@cc")) {
      std::optional<AsmOperand> Named = registerNamed(Code.trim("{}"));
      if (!Named || Info.isIndirect)
        return false;
      Operand.Register = Named->Register;
    } else if (Code == "A") {
      return false;
    }

    llvm::Type *InMemory =
        Info.isIndirect ? Call.getParamElementType(NextArgument) : nullptr;
    if (Info.hasArg()) {
      llvm::Value *Argument = Call.getArgOperand(NextArgument++);
      Operand.Size = Info.isIndirect ? 0 : sizeOf(Argument->getType());
      if (sizeOf(Argument->getType()) == 0)
        return false;
      Block.Inputs.push_back({Operand.Register, Argument});
    } else if (!bindOutput(Code, Operand)) {
      return false;
    }
    noteConstraint(Info, Operand, InMemory ? sizeOf(InMemory) : Operand.Size);
    References.push_back(Operand);
  }
  return true;
}

/// `%eax`, `$1` or `${1:k}`.
std::optional<AsmOperand> Parser::parseReference(StringRef Text) const {
  if (Text.consume_front("%"))
    return registerNamed(Text);
  if (!Text.consume_front("$"))
    return std::nullopt;
  auto [Digits, Modifier] = Text.trim("{}").split(':');
  unsigned Number = 0;
  if (Digits.getAsInteger(10, Number) || Number >= References.size())
    return std::nullopt;
  AsmOperand Operand = References[Number];
  if (!Modifier.empty() && sizeNamed(Modifier, "bwkq") == 0)
    return std::nullopt;
  if (!Modifier.empty() && Operand.Is == OperandKind::Register)
    Operand.Size = sizeNamed(Modifier, "bwkq");
  return Operand;
}

std::optional<AsmOperand> Parser::parseOperand(StringRef Text) const {
  int64_t Number = 0;
  if (Text.consume_front("$$")) {
    if (Text.getAsInteger(0, Number))
      return std::nullopt;
    return AsmOperand{.Number = Number};
  }
  if (!Text.consume_back(")"))
    return parseReference(Text);
  auto [Offset, BaseText] = Text.split('(');
  std::optional<AsmOperand> Base = parseReference(BaseText.trim());
  if (!Base || Base->Is != OperandKind::Register || Base->Size != 8 ||
      (!Offset.empty() && Offset.getAsInteger(0, Number)))
    return std::nullopt;
  return AsmOperand{OperandKind::Memory, Base->Register, Number};
}

bool Parser::parseJump(StringRef Mnemonic, StringRef Target) {
  std::optional<AsmCondition> Condition =
      Mnemonic == "jmp" ? AsmCondition()
                        : conditionNamed(Mnemonic.drop_front());
  if (!Condition)
    return false;
  Marks.push_back(
      {Target, static_cast<unsigned>(Block.Instructions.size()), true});
  Block.Instructions.push_back({.Op = AsmOp::Jump, .Condition = *Condition});
  return true;
}

/// Whether \p I adds nothing to the top of the stack. On x86 that is a cheap
/// fence; under the model it is a relaxed update that no thread can see.
static bool isIdleUpdate(const AsmInstruction &I,
                         llvm::ArrayRef<StringRef> Operands) {
  return (I.Op == AsmOp::Add || I.Op == AsmOp::Or) &&
         Operands[0].trim() == "$$0" && Operands[1].trim().ends_with("(%rsp)");
}

bool Parser::parseInstruction(StringRef Mnemonic, StringRef Operands) {
  AsmInstruction I{.Locked = std::exchange(Locked, false)};
  llvm::SmallVector<StringRef, 2> Texts;
  Operands.split(Texts, ',', -1, false);
  if (decode(Mnemonic, I) != Texts.size())
    return false;
  if (isIdleUpdate(I, Texts)) {
    Block.HasIdleLock |= I.Locked;
    Block.DropsFlags = true;
    return true;
  }

  unsigned InMemory = 0;
  unsigned RegisterSize = 0;
  for (StringRef Text : Texts) {
    std::optional<AsmOperand> Operand = parseOperand(Text.trim());
    if (!Operand)
      return false;
    InMemory += Operand->Is == OperandKind::Memory;
    RegisterSize = Operand->Size != 0 ? Operand->Size : RegisterSize;
    I.Operands.push_back(*Operand);
  }
  if (I.Op == AsmOp::Xchg && I.Operands[0].Is == OperandKind::Memory)
    std::swap(I.Operands[0], I.Operands[1]);
  // The processor refuses any other use of the prefix.
  if (I.Locked &&
      (Texts.empty() || I.onlyLooks() || I.Op < AsmOp::Xchg ||
       I.Op == AsmOp::Set || I.Operands.back().Is != OperandKind::Memory))
    return false;
  I.Locked |= I.Op == AsmOp::Xchg;
  I.HasSuffix = I.Size != 0;
  I.Size = I.Size != 0 ? I.Size : RegisterSize;
  I.SourceSize = I.SourceSize != 0 ? I.SourceSize : I.Size;
  Block.Instructions.push_back(I);

  bool SetsSource = I.Op == AsmOp::Xchg || I.Op == AsmOp::Xadd;
  return Texts.empty() ||
         (I.Size != 0 && InMemory <= 1 && (I.Size <= 8 || InMemory == 1) &&
          I.Operands.back().Is != OperandKind::Immediate &&
          (!SetsSource || I.Operands[0].Is == OperandKind::Register));
}

bool Parser::parseStatement(StringRef Text) {
  while (!(Text = Text.trim()).empty()) {
    StringRef Word = Text.take_until(llvm::isSpace);
    StringRef Rest = Text.drop_front(Word.size()).trim();
    // The colon in `${:uid}` does not end a label.
    if (size_t End = Word.rfind(':');
        End != StringRef::npos && !Word.substr(End).contains('}')) {
      Marks.push_back({Word.take_front(End),
                       static_cast<unsigned>(Block.Instructions.size()),
                       false});
      Text = Text.drop_front(End + 1);
      continue;
    }
    std::string Mnemonic = Word.lower();
    if (Mnemonic == "nop" || Mnemonic == "pause" || Mnemonic == "yield")
      return Rest.empty();
    if (!IsX86)
      return false;
    if (Mnemonic.starts_with("prefetch"))
      return true;
    if (Mnemonic.starts_with("j"))
      return parseJump(Mnemonic, Rest);
    if (Mnemonic != "lock" && Mnemonic != "rep")
      return parseInstruction(Mnemonic, Rest);
    Locked |= Mnemonic == "lock";
    Text = Rest;
  }
  return true;
}

/// `1b` is the nearest label `1` before the jump, and `1f` the nearest after.
bool Parser::resolveJumps() {
  for (auto [Index, Jump] : llvm::enumerate(Marks)) {
    if (!Jump.IsJump)
      continue;
    StringRef Name = Jump.Name;
    bool Numbered = !Name.empty() && llvm::isDigit(Name[0]);
    bool Back = Numbered && Name.consume_back("b");
    bool Forward = Numbered && Name.consume_back("f");
    const Mark *Found = nullptr;
    for (auto [Other, Label] : llvm::enumerate(Marks))
      if (!Label.IsJump && Label.Name == Name && (!Back || Other < Index) &&
          (!Forward || (Other > Index && !Found)))
        Found = &Label;
    if (!Found)
      return false;
    Block.Instructions[Jump.Instruction].Target = Found->Instruction;
  }
  return true;
}

std::optional<AsmBlock> Parser::run() {
  const auto &Asm = *cast<llvm::InlineAsm>(Call.getCalledOperand());
  llvm::Triple Target(Call.getModule()->getTargetTriple());
  IsX86 = (Target.isX86() || Target.getArch() == llvm::Triple::UnknownArch) &&
          Asm.getDialect() == llvm::InlineAsm::AD_ATT;
  Block.Call = &Call;
  if (!bindOperands(Asm))
    return std::nullopt;
  for (StringRef Line : llvm::split(Asm.getAsmString(), '\n'))
    for (StringRef Statement : llvm::split(Line.split('#').first, ';'))
      if (!parseStatement(Statement))
        return std::nullopt;
  if (Locked || !resolveJumps())
    return std::nullopt;
  return std::move(Block);
}

std::optional<AsmBlock> sisd::parseAsm(const llvm::CallBase &Call) {
  return Parser(Call).run();
}

AsmBinding AsmBlock::bindingOf(unsigned Register) const {
  auto Found = Bindings.find(Register);
  return Found == Bindings.end() ? AsmBinding() : Found->second;
}

llvm::Value *AsmBlock::initialValueOf(unsigned Register) const {
  for (const Input &In : Inputs)
    if (In.Register == Register)
      return In.Value;
  return nullptr;
}

std::optional<AsmStore> sisd::plainAsmStore(const llvm::CallBase &Call) {
  std::optional<AsmBlock> Block =
      Call.isInlineAsm() ? parseAsm(Call) : std::nullopt;
  if (!Block || Block->Instructions.size() != 1 || !Block->Outputs.empty() ||
      Block->Instructions[0].Op != AsmOp::Mov)
    return std::nullopt;
  const AsmInstruction &Move = Block->Instructions[0];
  const AsmOperand &From = Move.Operands[0];
  const AsmOperand &To = Move.Operands[1];
  if (To.Is != OperandKind::Memory || To.Number != 0)
    return std::nullopt;

  llvm::Value *Address = Block->initialValueOf(To.Register);
  llvm::Value *Value =
      From.Is == OperandKind::Immediate
          ? llvm::ConstantInt::getSigned(
                llvm::Type::getInt64Ty(Call.getContext()), From.Number)
          : Block->initialValueOf(From.Register);
  if (!Address || !Address->getType()->isPointerTy() || !Value)
    return std::nullopt;
  const llvm::DataLayout &Layout = Call.getModule()->getDataLayout();
  if (!isa<llvm::ConstantInt>(Value) &&
      Layout.getTypeStoreSize(Value->getType()) != Move.Size)
    return std::nullopt;
  return AsmStore{Address, Value, Move.Size};
}
