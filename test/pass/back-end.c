// The back end neither fuses a product that the proof has rounded, nor puts a
// function at an odd address.

// RUN: env SISD_FENCE_OPTIONS="--validate --report=%t.json" %fenced_cc -Os \
// RUN:   --target=x86_64-linux-gnu -ffp-contract=fast -S %s -o - \
// RUN:   | FileCheck %s --implicit-check-not=vfmadd
// RUN: grep '"validation": "safe"' %t.json

volatile double factor = 1 + 0x1p-30, term = -(1 + 0x1p-29);

static double inlined(double a, double b) {
  double product = a * a;
  return product + b;
}

// CHECK:      .p2align 1
// CHECK-NEXT: .type canFuse
// CHECK:      vmulsd
// CHECK:      vmulsd
__attribute__((target("fma"))) int canFuse(void) {
#pragma STDC FP_CONTRACT OFF
  return inlined(factor, term) == 0 && factor * factor + term == 0;
}

int (*volatile pointer)(void) = canFuse;

int main(void) {
  if ((unsigned long)pointer % 2 != 0 || !pointer())
    __builtin_trap();
}
