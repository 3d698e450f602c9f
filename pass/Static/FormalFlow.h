//===- FormalFlow.h - The static strategy for .sisd and .rmm ----*- C++ -*-===//
//
// These languages have no `volatile`, so every access to memory is racy. Fences
// go at the program's own sites.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_STATIC_FORMALFLOW_H
#define SISD_PASS_STATIC_FORMALFLOW_H

#include "sisd/Options/Options.h"

namespace sisd {

/// `Fenced`, though with no proof and at no least cost; or `Unknown` if a fence
/// is needed where none may go.
Outcome placeStatically(const Program &P, const Options &Opts);

} // namespace sisd

#endif // SISD_PASS_STATIC_FORMALFLOW_H
