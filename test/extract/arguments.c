// RUN: sisd-fence check %s --argv='lock "a b" 7'
// RUN: %exits 1 sisd-fence check %s --argv='lock "a b" 8'
// RUN: %exits 2 sisd-fence check %s --argv=
// RUN: %exits 3 sisd-fence check %s 2>&1 | FileCheck %s

#include <assert.h>

int main(int argc, char **argv) {
  // CHECK: arguments.c:[[@LINE+1]]:{{.*}} the option 'argv' supplies
  assert(argc == 3 && !argv[3]);
  assert(argv[1][1] == ' ' && argv[1][3] == 0 && argv[2][0] == '7');
}
