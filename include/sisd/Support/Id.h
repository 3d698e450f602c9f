//===- Id.h - Typed indices -------------------------------------*- C++ -*-===//
//
// Nearly everything here lives in a table and is named by its index. Each table
// has an index type of its own, so that one cannot be used for another:
//
//   using GlobalId = Id<struct GlobalTag>;
//   Table<GlobalId, Global> Globals;
//   GlobalId X = Globals.add({.Name = "x"});
//
//===----------------------------------------------------------------------===//

#ifndef SISD_SUPPORT_ID_H
#define SISD_SUPPORT_ID_H

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/Sequence.h"

#include <compare>
#include <cstdint>
#include <vector>

namespace sisd {

/// An index, or none. A default-constructed id is none and tests false.
template <typename Tag> class Id {
public:
  constexpr Id() = default;
  constexpr explicit Id(size_t Index) : Index(static_cast<uint32_t>(Index)) {}

  constexpr uint32_t index() const { return Index; }
  constexpr explicit operator bool() const { return Index != UINT32_MAX; }
  constexpr auto operator<=>(const Id &) const = default;

private:
  uint32_t Index = UINT32_MAX;
};

/// A vector that is indexed by \p IdT alone.
template <typename IdT, typename T> class Table {
public:
  IdT add(T Item) {
    Items.push_back(std::move(Item));
    return IdT(Items.size() - 1);
  }

  T &operator[](IdT I) { return Items[I.index()]; }
  const T &operator[](IdT I) const { return Items[I.index()]; }

  size_t size() const { return Items.size(); }
  bool empty() const { return Items.empty(); }
  size_t bytes() const { return Items.capacity() * sizeof(T); }

  auto begin() { return Items.begin(); }
  auto end() { return Items.end(); }
  auto begin() const { return Items.begin(); }
  auto end() const { return Items.end(); }

  auto ids() const {
    return llvm::map_range(llvm::seq<size_t>(0, Items.size()),
                           [](size_t I) { return IdT(I); });
  }

private:
  std::vector<T> Items;
};

} // namespace sisd

#endif // SISD_SUPPORT_ID_H
