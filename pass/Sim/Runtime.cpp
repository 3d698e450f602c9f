//===- Runtime.cpp - The simulator's hooks and tables, in IR --------------===//

#include "Runtime.h"

#include "llvm/IR/Module.h"
#include "llvm/Support/JSON.h"

using namespace llvm;
using namespace sisd;

SimRuntime::SimRuntime(Module &M) : M(M), Source(Places, M.getDataLayout()) {}

CallInst *SimRuntime::call(IRBuilderBase &B, StringRef Name,
                           ArrayRef<llvm::Value *> Arguments, Type *Result) {
  SmallVector<Type *, 4> Types;
  for (const llvm::Value *Argument : Arguments)
    Types.push_back(Argument->getType());
  FunctionCallee Hook = M.getOrInsertFunction(
      (SimPrefix + Name).str(),
      FunctionType::get(Result ? Result : B.getVoidTy(), Types, false));
  if (auto *F = dyn_cast<llvm::Function>(Hook.getCallee())) {
    F->setDoesNotThrow();
    // One jump fewer for each access.
    F->addFnAttr(Attribute::NonLazyBind);
  }
  return B.CreateCall(Hook, Arguments);
}

Constant *SimRuntime::variable(StringRef Name, Type *Of) {
  return M.getOrInsertGlobal((SimPrefix + Name).str(), Of);
}

static Constant *privateConstant(Module &M, Constant *Value, StringRef Name) {
  return new GlobalVariable(M, Value->getType(), /*isConstant=*/true,
                            GlobalValue::PrivateLinkage, Value, Name);
}

Constant *SimRuntime::text(StringRef Text) {
  Constant *&Known = Texts[Text];
  // The runtime copies it into JSON.
  if (!Known)
    Known = privateConstant(
        M,
        ConstantDataArray::getString(M.getContext(), json::isUTF8(Text)
                                                         ? Text.str()
                                                         : json::fixUTF8(Text)),
        "sisd.text");
  return Known;
}

Constant *SimRuntime::site(const Location &Where, sim::Action Does,
                           sim::Marking Mark, StringRef Object) {
  IRBuilder<> B(M.getContext());
  Constant *Value = ConstantStruct::getAnon(
      {text(Where.File), text(Where.Function), text(Object),
       B.getInt32(Where.Line), B.getInt32(Where.Column),
       B.getInt8(static_cast<uint8_t>(Does)),
       B.getInt8(static_cast<uint8_t>(Mark))});
  Constant *&Known = Sites[Value];
  if (!Known)
    Known = privateConstant(M, Value, "sisd.site");
  return Known;
}
