//===- Output.cpp - The runtime's messages --------------------------------===//

#include "Output.h"

#include <cerrno>
#include <unistd.h>

using namespace sisd;

bool sim::writeAll(int File, std::string_view Text) {
  while (!Text.empty()) {
    ssize_t Written = ::write(File, Text.data(), Text.size());
    if (Written < 0 && errno != EINTR)
      return false;
    if (Written > 0)
      Text.remove_prefix(Written);
  }
  return true;
}

void sim::say(const std::string &Message) {
  writeAll(STDERR_FILENO, "sisd-sim: " + Message + "\n");
}

void sim::refuse(const std::string &Message) {
  say("error: " + Message);
  _exit(ExitUsage);
}

std::string sim::describe(const Site &At) {
  std::string Text = At.File;
  if (At.Line != 0)
    Text += ":" + std::to_string(At.Line);
  if (At.Line != 0 && At.Column != 0)
    Text += ":" + std::to_string(At.Column);
  return Text + (Text.empty() ? "" : " in ") + At.Function;
}
