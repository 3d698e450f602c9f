// RUN: sisd-fence check %s
// RUN: %exits 1 sisd-fence check %s --entry=finds | FileCheck %s --check-prefix=FINDS
// RUN: %exits 3 sisd-fence check %s --entry=too_wide | FileCheck %s --check-prefix=WIDE

void __VERIFIER_assume(int), __VERIFIER_assert(int), __VERIFIER_error(void);
void __VERIFIER_loop_begin(void), __VERIFIER_spin_start(void),
    __VERIFIER_spin_end(_Bool);
_Bool __VERIFIER_nondet_bool(void);
signed char __VERIFIER_nondet_char(void);
int __VERIFIER_nondet_int(void);

int main(void) {
  int number = __VERIFIER_nondet_char();
  __VERIFIER_assume(number > 120);
  __VERIFIER_assert(number >= 121 && number <= 127);
}

void finds(void) {
  __VERIFIER_loop_begin();
  __VERIFIER_spin_start();
  __VERIFIER_spin_end(0);
  if (__VERIFIER_nondet_bool() && __VERIFIER_nondet_char() == -128)
    // FINDS: verifier.c:[[@LINE+1]] {{.*}}__VERIFIER_error is called
    __VERIFIER_error();
}

// WIDE: '__VERIFIER_nondet_int' has no definition and no model
void too_wide(void) { __VERIFIER_assert(__VERIFIER_nondet_int() != 7); }
