//===- HostGuard.cpp - Refusing another version of LLVM -------------------===//
//
// LLVM's C++ interface changes with each major version, so in the wrong host
// even the plugin's static initialisers would crash. This runs before them and
// uses nothing of LLVM. A constructor cannot fail, so it has to exit.
//
// For it to run at all, the loader must accept symbols that the host lacks:
// CMakeLists.txt makes every reference to LLVM weak and unversioned.
//
//===----------------------------------------------------------------------===//

#include "llvm/Config/llvm-config.h"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <dlfcn.h>

/// The major version of the LLVM in this process; 0 if it cannot be told.
static unsigned hostVersion() {
  using GetVersion = void(unsigned *, unsigned *, unsigned *);
  if (void *Symbol = dlsym(RTLD_DEFAULT, "LLVMGetVersion")) {
    unsigned Major = 0;
    reinterpret_cast<GetVersion *>(Symbol)(&Major, nullptr, nullptr);
    return Major;
  }
  // Before 16 there is only the library's name: libLLVM-14.so.1.
  static constexpr char Prefix[] = "libLLVM-";
  Dl_info Library;
  if (dladdr(dlsym(RTLD_DEFAULT, "LLVMContextCreate"), &Library) != 0)
    if (const char *Name = std::strstr(Library.dli_fname, Prefix))
      return std::strtoul(Name + std::strlen(Prefix), nullptr, 10);
  return 0;
}

[[gnu::constructor(101)]] static void refuseOtherHosts() {
  unsigned Host = hostVersion();
  if (Host == LLVM_VERSION_MAJOR)
    return;
  std::fprintf(stderr, "error: SisdFence.so was built for LLVM %d, ",
               LLVM_VERSION_MAJOR);
  if (Host != 0)
    std::fprintf(stderr, "but was loaded into LLVM %u", Host);
  else
    std::fputs("but was loaded into a program of unknown version", stderr);
  std::fprintf(stderr, "; use clang-%d\n", LLVM_VERSION_MAJOR);
  std::_Exit(1);
}
