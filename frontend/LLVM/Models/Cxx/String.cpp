//===- String.cpp - The members of std::string ----------------------------===//
//
// Before C++20 a program does not instantiate these itself, and takes them from
// the shared library. Here they come from the same header.
//
//===----------------------------------------------------------------------===//

#include <string>

/// The header's two comparisons would each need the order of the objects. So
/// programs that have their own copy use this one too.
template <> bool std::string::_M_disjunct(const char *Text) const noexcept {
  return reinterpret_cast<size_t>(Text) - reinterpret_cast<size_t>(_M_data()) >
         size();
}

template class std::allocator<char>;
template class std::basic_string<char>;
