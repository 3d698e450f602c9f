//===- String.cpp - The members of std::string ----------------------------===//
//
// Before C++20 a program does not instantiate these itself, and takes them from
// the shared library. Here they come from the same header.
//
//===----------------------------------------------------------------------===//

#include <string>

template class std::allocator<char>;
template class std::basic_string<char>;
