//===- Replay.h - Following a witness on the byte oracle --------*- C++ -*-===//
//
// The witness's reads, writes and updates of whole blocks must happen in its
// order, and each read must give its value. The oracle finds the rest itself:
// the steps of the caches, and the pieces of copies.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_BYTEORACLE_REPLAY_H
#define SISD_TEST_UNIT_BYTEORACLE_REPLAY_H

#include "Trial.h"

#include "sisd/Checker/Witness.h"

namespace bytes {

/// Whether \p P has such a run. If only assertions are asked about, it must get
/// to a bad state. Unless \p ShowsAll, an instruction that the witness never
/// shows may run too, since it may have touched only private memory.
std::optional<bool> replays(const Code &P, const Question &Asked,
                            const sisd::Witness &Run, bool ShowsAll);

} // namespace bytes

#endif // SISD_TEST_UNIT_BYTEORACLE_REPLAY_H
