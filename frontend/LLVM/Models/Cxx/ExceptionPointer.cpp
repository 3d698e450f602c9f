//===- ExceptionPointer.cpp - std::exception_ptr --------------------------===//

#include "../Runtime.h"

#include <exception>

std::exception_ptr::exception_ptr(void *Object) noexcept
    : _M_exception_object(Object) {
  if (Object)
    _M_addref();
}

void std::exception_ptr::_M_addref() noexcept {
  __sisd_retain_exception(_M_exception_object);
}

void std::exception_ptr::_M_release() noexcept {
  __sisd_release_exception(_M_exception_object);
}

std::exception_ptr std::current_exception() noexcept {
  return exception_ptr(__sisd_handled_exception());
}

bool std::uncaught_exception() noexcept { return uncaught_exceptions() != 0; }

void std::rethrow_exception(exception_ptr Pointer) {
  if (!Pointer)
    __sisd_fail("a null exception_ptr is thrown");
  __sisd_throw_again(Pointer._M_exception_object);
}
