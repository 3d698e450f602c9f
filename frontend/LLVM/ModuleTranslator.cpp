//===- ModuleTranslator.cpp - Functions, globals and constants ------------===//

#include "LLVM/ModuleTranslator.h"

#include "LLVM/Compatibility.h"
#include "LLVM/FunctionTranslator.h"

#include "llvm/IR/Operator.h"

using namespace sisd;

std::string sisd::noModelOf(const llvm::Function &F) {
  return "the function '" + sourceName(F.getName()) +
         "' has no definition and no model" +
         (F.isDeclaration() ? "" : " for this target");
}

ModuleTranslator::ModuleTranslator(llvm::Module &M,
                                   const ExtractorOptions &Options,
                                   Extraction &Result)
    : Expressions(Result.Formal), Options(Options), Result(Result),
      Layout(M.getDataLayout()),
      Symbols(M, Options.ForTso, Options.ForProgress), Pointers(Symbols),
      Events(Symbols, Pointers, Options.HonorOrderings),
      Source(Result.Formal, Layout), Metadata(M.getContext()),
      Guards(M, *this) {}

FunctionId ModuleTranslator::addFunction(Function F, llvm::Function *From) {
  Result.Functions.add({From, std::vector<llvm::Instruction *>(F.Body.size())});
  return Formal.Functions.add(std::move(F));
}

FunctionId ModuleTranslator::stub(llvm::StringRef Name, Statement Body) {
  FunctionId &Id = Stubs[Name];
  if (!Id)
    Id = addFunction(
        {.Name = Name.str(), .Body = {std::move(Body)}, .Library = true});
  return Id;
}

FunctionId ModuleTranslator::functionFor(llvm::Function &F) {
  bool IsBuiltin = builtinOf(F) != Builtin::None && !Symbols.isModel(F);
  if (!IsBuiltin && !F.isDeclaration() && !Symbols.isForeign(F))
    return functionFor({&F, !Symbols.isUsers(F), Symbols.ownsOrderings(F)});
  const std::string &Name = Source.nameOf(F);
  return stub(Name,
              {.Op = Opcode::Unsupported,
               .Text = IsBuiltin ? "a call of '" + Name +
                                       "' through a pointer is not modelled"
                                 : noModelOf(F)});
}

FunctionId ModuleTranslator::functionFor(Instance Wanted) {
  llvm::Function &F = *Wanted.Source;
  FunctionId Unshared;
  unsigned Variant = Wanted.KeepsOrderings ? 2 : Wanted.Transparent;
  FunctionId &Id =
      Wanted.WriteSite || Wanted.ReadSite ? Unshared : Functions[{&F, Variant}];
  if (!Id) {
    bool IsModel = Symbols.isModel(F);
    Id = addFunction({.Name = Source.nameOf(F), .Library = IsModel},
                     IsModel ? nullptr : &F);
    Result.Functions[Id].KeepsOrderings = Wanted.KeepsOrderings;
    Result.Functions[Id].Transparent = Wanted.Transparent;
    PendingFunctions.emplace_back(Id, std::move(Wanted));
  }
  return Id;
}

ExprId ModuleTranslator::model(llvm::StringRef Name) {
  return Formal.addressOf(functionFor(Symbols.model(Name)));
}

SiteId ModuleTranslator::siteFor(const llvm::Function &Owner,
                                 const Site &Wanted, SiteOrigin Origin) {
  std::optional<SourcePlaces::Key> Key;
  if (Options.SharesSites)
    Key = Places.keyOfNext(Owner, Formal.Locations[Wanted.Where], Wanted.Place);
  SiteId Unshared;
  SiteId &Id = Key ? SitesByPlace[*Key] : Unshared;
  if (!Id) {
    Id = Formal.Sites.add(Wanted);
    Result.Sites.add(std::move(Origin));
  } else if (Origin.Before || Origin.From) {
    Result.Sites[Id].Copies.push_back(std::move(Origin));
  }
  return Id;
}

ExprId ModuleTranslator::addressOf(llvm::GlobalValue &Symbol) {
  llvm::GlobalValue &Found = Symbols.resolve(Symbol);
  // Only the linker knows whether such an address is null.
  if (Found.hasExternalWeakLinkage())
    return {};
  if (auto *F = dyn_cast<llvm::Function>(&Found)) {
    FunctionId Id = functionFor(*F);
    Guards.addTarget(*F, Id);
    return Formal.addressOf(Id);
  }
  if (auto *Alias = dyn_cast<llvm::GlobalAlias>(&Found)) {
    std::optional<Words> Target = constant(*Alias->getAliasee());
    return Target ? Target->front() : ExprId();
  }
  auto *Variable = dyn_cast<llvm::GlobalVariable>(&Found);
  if (!Variable)
    return {};
  GlobalId &Id = Globals[Variable];
  if (!Id) {
    Id = Formal.Globals.add({});
    PendingGlobals.push_back(Variable);
  }
  return Formal.addressOf(Id);
}

ExprId ModuleTranslator::constantExpression(llvm::ConstantExpr &C) {
  Parts Type = partsOf(C.getType(), Layout);
  Words Operands;
  for (llvm::Value *Operand : C.operands()) {
    std::optional<Words> Value = constant(*cast<llvm::Constant>(Operand));
    if (!Value || Value->size() != 1 || Type.size() != 1)
      return {};
    Operands.push_back(Value->front());
  }
  auto Binary = [&](ExprKind Kind) {
    return low(Type[0].Bits, apply(Kind, Operands[0], Operands[1]));
  };

  switch (C.getOpcode()) {
  case llvm::Instruction::GetElementPtr: {
    llvm::APInt Bytes(64, 0);
    if (!cast<llvm::GEPOperator>(C).accumulateConstantOffset(Layout, Bytes))
      return {};
    return apply(valueOf(Operands[0]) ? WrappingAdd : Offset, Operands[0],
                 Bytes.getZExtValue());
  }
  case llvm::Instruction::Add:
    return Binary(WrappingAdd);
  case llvm::Instruction::Sub:
    return Binary(WrappingSub);
  case llvm::Instruction::Mul:
    return Binary(WrappingMul);
  case llvm::Instruction::Xor:
    return Binary(BitXor);
  case llvm::Instruction::Trunc:
  case llvm::Instruction::IntToPtr:
  case llvm::Instruction::BitCast:
    return low(Type[0].Bits, Operands[0]);
  default:
    return takesAddress(C.getOpcode()) ? low(Type[0].Bits, Operands[0])
                                       : ExprId();
  }
}

std::optional<Words> ModuleTranslator::constant(llvm::Constant &C) {
  if (!isModelled(C.getType()))
    return std::nullopt;
  Parts Type = partsOf(C.getType(), Layout);
  if (isa<llvm::UndefValue>(C))
    return Words(Type.size(), undefined());
  if (C.isNullValue())
    return Words(Type.size(), number(0));

  Words Value;
  if (auto *Symbol = dyn_cast<llvm::GlobalValue>(&C)) {
    Value.push_back(addressOf(*Symbol));
  } else if (auto *Expression = dyn_cast<llvm::ConstantExpr>(&C)) {
    Value.push_back(constantExpression(*Expression));
  } else if (C.getType()->isAggregateType() || C.getType()->isVectorTy()) {
    for (unsigned I = 0; Value.size() < Type.size(); ++I) {
      std::optional<Words> Element = constant(*C.getAggregateElement(I));
      if (!Element)
        return std::nullopt;
      Value.append(*Element);
    }
  } else if (isa<llvm::ConstantInt, llvm::ConstantFP>(C)) {
    llvm::APInt Bits =
        isa<llvm::ConstantInt>(C)
            ? cast<llvm::ConstantInt>(C).getValue()
            : cast<llvm::ConstantFP>(C).getValue().bitcastToAPInt();
    for (Part P : Type)
      Value.push_back(number(Bits.extractBitsAsZExtValue(P.Bits, P.Offset)));
  }
  if (Value.empty() || !Value.front())
    return std::nullopt;
  return Value;
}

/// Puts \p C at offset \p At, which is past all that \p G has so far.
bool ModuleTranslator::initialize(Global &G, uint64_t At, llvm::Constant &C) {
  llvm::Type *Type = C.getType();
  if (C.isNullValue() || isa<llvm::UndefValue>(C))
    return true;
  if (auto *Data = dyn_cast<llvm::ConstantDataArray>(&C)) {
    G.Bytes.resize(At);
    llvm::append_range(G.Bytes, Data->getRawDataValues());
    return true;
  }
  if (auto *Struct = dyn_cast<llvm::StructType>(Type))
    return llvm::all_of(llvm::seq(C.getNumOperands()), [&](unsigned I) {
      return initialize(
          G, At + Layout.getStructLayout(Struct)->getElementOffset(I),
          *C.getAggregateElement(I));
    });
  if (Type->isArrayTy())
    return llvm::all_of(llvm::seq(C.getNumOperands()), [&](unsigned I) {
      uint64_t Stride = Layout.getTypeAllocSize(Type->getArrayElementType());
      return initialize(G, At + I * Stride, *C.getAggregateElement(I));
    });

  std::optional<Words> Value = constant(C);
  if (!Value)
    return false;
  Parts Stored = accessesOf(Type, Layout);
  for (auto [P, Word] : llvm::zip_equal(
           Stored, reshape(*Value, partsOf(Type, Layout), Stored))) {
    uint64_t Start = At + P.Offset / 8;
    if (std::optional<uint64_t> Bits = valueOf(Word)) {
      G.Bytes.resize(Start);
      for (unsigned Byte = 0; Byte < P.bytes(); ++Byte)
        G.Bytes.push_back(*Bits >> 8 * Byte);
    } else {
      G.Patches.push_back({Start, static_cast<uint8_t>(P.bytes()), Word});
    }
  }
  return true;
}

Global ModuleTranslator::translate(llvm::GlobalVariable &Variable) {
  Global G{.Name =
               Variable.hasName() ? sourceName(Variable.getName()) : "unnamed",
           .ThreadLocal = Variable.isThreadLocal()};
  auto Refuse = [&](llvm::StringRef Why) {
    return Global{.Name = G.Name,
                  .Unsupported = "the variable '" + G.Name + "' " + Why.str()};
  };
  if (!Variable.hasInitializer() || Variable.isExternallyInitialized())
    return Refuse("has no definition and no model");
  if (!Symbols.isModel(Variable))
    if (std::string Name = refusedIn(Variable, Metadata); !Name.empty())
      return Refuse("has " + Name + ", which is not modelled");
  G.Size = Layout.getTypeAllocSize(Variable.getValueType());
  if (G.Size > MaxObjectSize)
    return Refuse("has more than " + std::to_string(MaxObjectSize) + " bytes");
  if (!initialize(G, 0, *Variable.getInitializer()))
    return Refuse("has an initial value that is not modelled");
  uint64_t Alignment = Variable.getPointerAlignment(Layout).value();
  if (Alignment != naturalAlignment(G.Size))
    G.Alignment = std::min(Alignment, MaxAlignment);
  G.Constant = Variable.isConstant();
  G.Shape = Source.shapeOf(Variable);
  return G;
}

void ModuleTranslator::translatePending() {
  while (!PendingFunctions.empty() || !PendingGlobals.empty()) {
    for (; !PendingFunctions.empty(); PendingFunctions.pop_front()) {
      auto &[Id, Wanted] = PendingFunctions.front();
      FunctionTranslator(*this, Wanted).run(Id);
    }
    for (; !PendingGlobals.empty(); PendingGlobals.pop_front()) {
      Global Translated = translate(*PendingGlobals.front());
      Formal.Globals[Globals[PendingGlobals.front()]] = std::move(Translated);
    }
  }
  Guards.write();
}
