// A string compares the address of its text with each argument's, which must
// not cost a layout.

// RUN: sisd-fence check %s -- -std=c++20
// RUN: sisd-fence check %s -- -std=c++17

#include <cassert>
#include <string>

int main() {
  std::string Text = "a text that is too long to be kept inside";
  for (int Round = 0; Round != 12; ++Round) {
    std::string Other = Text;
    Text.replace(0, 4, Other, 0, 4);
    Text.replace(0, 4, Text, 0, 4);
  }
  assert(Text[2] == 't');
}
