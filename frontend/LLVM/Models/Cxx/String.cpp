//===- String.cpp - The members of std::string ----------------------------===//
//
// Before C++20 a program does not instantiate these itself, and takes them from
// the shared library. Here they come from the same header.
//
//===----------------------------------------------------------------------===//

#include <string>

/// As in the header. Its result is the same in every layout, though those of its
/// comparisons are not, so programs that have their own copy use this one too.
template <> bool std::string::_M_disjunct(const char *Text) const noexcept {
  return Text < _M_data() || _M_data() + size() < Text;
}

template class std::allocator<char>;
template class std::basic_string<char>;
