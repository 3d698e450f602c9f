//===- Loader.cpp - Where the program is in memory ------------------------===//
//
// Programs hash and compare addresses, as `std::barrier` does with `pthread_t`,
// so a run repeats only if they do. The kernel decides on random ones as it
// executes a program. So this one is executed once more, before its
// constructors.
//
//===----------------------------------------------------------------------===//

#include "Entry.h"

#include <climits>
#include <fcntl.h>
#include <sys/auxv.h>
#include <sys/personality.h>
#include <unistd.h>

using namespace sisd::sim;

/// It need not find the runtime's at once: it may have a stub or a wrapper.
bool sisd::sim::followsTheCLibrary() {
  void *Next = dlsym(RTLD_NEXT, "pthread_create");
  return !Next || Next == dlsym(RTLD_DEFAULT, "pthread_create");
}

/// Each argument ends in a null. It is empty if it cannot be read.
static std::string commandLine() {
  int File = open("/proc/self/cmdline", O_RDONLY | O_CLOEXEC);
  if (File < 0)
    return "";
  std::string Text;
  char Part[4096];
  ssize_t Length;
  while ((Length = read(File, Part, sizeof Part)) > 0)
    Text.append(Part, Length);
  close(File);
  return Length == 0 ? Text : "";
}

void sisd::sim::restartWithFixedAddresses() {
  int Persona = personality(UINT32_MAX);
  if (getenv("SISD_SIM_RESTARTED")) {
    // What the program executes in turn is not affected.
    unsetenv("SISD_SIM_RESTARTED");
    personality(Persona & ~ADDR_NO_RANDOMIZE);
    return;
  }
  // In the last case the program may have run for long, and then loaded this.
  if (Persona < 0 || (Persona & ADDR_NO_RANDOMIZE) || getauxval(AT_SECURE) ||
      followsTheCLibrary())
    return;

  std::string Line = commandLine();
  char Path[PATH_MAX] = "";
  if (Line.empty() || readlink("/proc/self/exe", Path, sizeof Path - 1) <= 0 ||
      personality(Persona | ADDR_NO_RANDOMIZE) < 0)
    return;
  std::vector<char *> Arguments;
  for (size_t At = 0; At < Line.size(); At += std::strlen(&Line[At]) + 1)
    Arguments.push_back(&Line[At]);
  Arguments.push_back(nullptr);
  char Mark[] = "SISD_SIM_RESTARTED=1";
  std::vector<char *> Variables = {Mark};
  for (char **Next = environ; Next && *Next; ++Next)
    Variables.push_back(*Next);
  Variables.push_back(nullptr);
  execve(Path, Arguments.data(), Variables.data());
  personality(Persona);
}

/// A library stays until the end, as the report needs its sites.
SISD_EXPORT int dlclose(void *) noexcept { return 0; }
