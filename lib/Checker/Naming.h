//===- Naming.h - Memory and values in the user's terms ---------*- C++ -*-===//

#ifndef SISD_LIB_CHECKER_NAMING_H
#define SISD_LIB_CHECKER_NAMING_H

#include "Action.h"

namespace sisd {

/// Some bytes of an object as the source would spell them: "nodes[1].next".
/// It does not tell objects of one origin apart.
std::string variableName(const Program &P, const AddressSpace &Space,
                         ObjectId O, uint64_t Offset, uint64_t Size);

/// The same, and which one of its origin it is: "node.next (thread 2)".
std::string objectName(const Program &P, const AddressSpace &Space, ObjectId O,
                       uint64_t Offset = 0, uint64_t Size = UINT32_MAX);

/// "-1", "&nodes[1]" or "uninitialised", for a value of \p Size bytes.
std::string valueName(const Program &P, const AddressSpace &Space, Value V,
                      unsigned Size);

/// The library function that the program has called, if \p A is part of one:
/// "pthread_cond_wait", "std::thread::join".
std::string callName(const Program &P, const Action &A);

} // namespace sisd

#endif // SISD_LIB_CHECKER_NAMING_H
