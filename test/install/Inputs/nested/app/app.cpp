#include <gate.h>

int main() {
  static Gate gate;
  gate.open();
  return gate.pass() - PAYLOAD;
}
