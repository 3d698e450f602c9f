//===- Fence.cpp - Fence kinds, their sites, and sets of them -------------===//

#include "sisd/IR/Fence.h"

#include "llvm/Support/ErrorHandling.h"

llvm::StringRef sisd::nameOf(FenceKind Kind) {
  switch (Kind) {
  case FenceKind::SyncWr:
    return "syncwr";
  case FenceKind::Full:
    return "fence";
  case FenceKind::Ss:
    return "ssfence";
  case FenceKind::Ll:
    return "llfence";
  case FenceKind::SyncRd:
    return "syncrd";
  }
  llvm_unreachable("every kind has a name");
}
