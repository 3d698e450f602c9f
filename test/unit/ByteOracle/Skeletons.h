//===- Skeletons.h - Random programs in the shape of litmus tests -*- C++
//-*-===//
//
// Accesses drawn at random seldom show a reordering. So a program starts from a
// shape that does, such as a cycle of conflicting accesses or the publication
// of a node, and the dice vary its sizes, statements, fences and threads.
//
//===----------------------------------------------------------------------===//

#ifndef SISD_TEST_UNIT_BYTEORACLE_SKELETONS_H
#define SISD_TEST_UNIT_BYTEORACLE_SKELETONS_H

#include "../Oracle/Generator.h"
#include "Code.h"

namespace bytes {

using oracle::Random;

enum class Shape : uint8_t {
  /// Each thread accesses one location and then the next thread's.
  Cycle,
  /// Two threads do anything to one word.
  Crowd,
  /// Two messages; a wide access happens only if the first one goes wrong.
  Guarded,
  /// A node is allocated, published, read and perhaps freed.
  Publication,
  /// A disguised pointer outlives its object, and another is allocated.
  Dangling,
};

struct Style {
  Shape Is = Shape::Cycle;
  /// The chance, in percent, that a read is repeated until it sees a write.
  unsigned Waits = 0;
  /// The chance of a fence between two accesses.
  unsigned Fences = 20;
  bool HasSites = false;
  /// Whether a copy may say where its pieces start.
  bool HasMasks = true;
};

/// A program without a claim.
Code randomCode(Random &Dice, const Style &Wanted);

} // namespace bytes

#endif // SISD_TEST_UNIT_BYTEORACLE_SKELETONS_H
