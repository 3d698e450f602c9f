//===- Simulation.h - lower=sim ---------------------------------*- C++ -*-===//
//
// A module is made ready for the simulator in two steps:
//
//   fenceForSimulator   before the optimiser. Fences become the hooks of
//                       `lower=call`, and each position gets a counter.
//   instrument          after it, so that only the accesses that a real machine
//                       would make go through the simulated caches.
//
// sisd/Sim/Hooks.h says what the result calls.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_PASS_SIM_SIMULATION_H
#define SISD_PASS_SIM_SIMULATION_H

#include "sisd/Report/Report.h"

namespace llvm {
class Function;
class Module;
} // namespace llvm

namespace sisd {

/// \p Fence does what the options ask for, unless that is nothing.
Report fenceForSimulator(llvm::Module &M, const Options &Opts,
                         llvm::function_ref<Report()> Fence);

/// Whether \p M has been through the first step. It cannot be fenced again.
bool isForSimulator(const llvm::Module &M);

/// Takes out the calls of the runtime that the first step has put in, so that
/// \p M can be checked.
void removeSimulatorCalls(llvm::Module &M);

/// Makes an ordinary access of each lane of a masked load, store, gather or
/// scatter.
void splitMaskedAccesses(llvm::Function &F);

/// Does nothing unless \p M is between the steps. \p Told gets any warning or
/// error.
void instrument(llvm::Module &M, Report &Told);

} // namespace sisd

#endif // SISD_PASS_SIM_SIMULATION_H
