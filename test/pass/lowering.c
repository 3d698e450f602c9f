// What each kind becomes, down to the instructions. The file includes nothing
// of the C library, so that it compiles for any target.

// DEFINE: %{with} = env SISD_FENCE_OPTIONS
// DEFINE: %{cc} = %fenced_cc -O2 -w %s -o -
// DEFINE: %{assemble} = | llvm-objdump -d --no-show-raw-insn -

// RUN: %{cc} --target=x86_64-linux -S -emit-llvm | FileCheck %s --check-prefix=IR
// IR-LABEL: define {{.*}} @each(
// IR:      fence acquire, !sisd.fence ![[LL:[0-9]+]]
// IR-NEXT: asm sideeffect "", "~{memory}"
// IR-NEXT: fence seq_cst, !sisd.fence ![[SS:[0-9]+]]
// IR-NEXT: asm sideeffect "", "~{memory}"
// IR-NEXT: fence seq_cst, !sisd.fence ![[FULL:[0-9]+]]
// IR-NEXT: asm sideeffect "", "~{memory}"
// IR:      store atomic volatile i8 1, ptr @byte seq_cst, align 1, !sisd.fence ![[SYNC:[0-9]+]]
// IR-NEXT: asm sideeffect "", "~{memory}"
// IR:      store atomic volatile i64 2, ptr @word seq_cst, align 8, !sisd.fence ![[SYNC]]
// IR-DAG: ![[LL]] = !{!"llfence"}
// IR-DAG: ![[SS]] = !{!"ssfence"}
// IR-DAG: ![[FULL]] = !{!"fence"}
// IR-DAG: ![[SYNC]] = !{!"syncwr"}

// RUN: %{cc} --target=aarch64-linux -c %{assemble} | FileCheck %s --check-prefix=STLR
// STLR: stlrb
// STLR: dmb ish

// RUN: %{with}=--lower=asm %{cc} --target=x86_64-linux -c %{assemble} \
// RUN:   | FileCheck %s --check-prefix=X86
// X86:      lfence
// X86-NEXT: mfence
// X86-NEXT: mfence
// X86:      movb %{{.*}}, (%r{{.*}})
// X86-NEXT: mfence
// X86:      movq %r{{.*}}, (%r{{.*}})
// X86-NEXT: mfence

// RUN: %{with}=--lower=asm %{cc} --target=aarch64-linux -c %{assemble} \
// RUN:   | FileCheck %s --check-prefix=ARM
// ARM:      dmb ishld
// ARM:      dmb ish
// ARM:      dmb ish
// ARM:      strb w{{[0-9]+}}, [x{{[0-9]+}}]
// ARM-NEXT: dmb ish
// ARM:      str x{{[0-9]+}}, [x{{[0-9]+}}]
// ARM-NEXT: dmb ish

// RUN: %{with}=--lower=asm %{cc} --target=riscv64-linux -c %{assemble} \
// RUN:   | FileCheck %s --check-prefix=RISCV
// RISCV:      fence r, rw
// RISCV:      fence rw, rw
// RISCV:      fence rw, rw
// RISCV:      sb a{{[0-9]}}, 0x0(a{{[0-9]}})
// RISCV-NEXT: fence rw, rw
// RISCV:      sd a{{[0-9]}}, 0x0(a{{[0-9]}})
// RISCV-NEXT: fence rw, rw

// RUN: %{with}='--lower=asm --llfence-asm="inval $0" --syncwr-asm="s{suffix}.sync {value}, {address}\\nwait {bytes}"' \
// RUN:   %{cc} --target=riscv64-linux -S -fno-integrated-as \
// RUN:   | FileCheck %s --check-prefix=CUSTOM
// CUSTOM:      inval $0
// CUSTOM:      fence rw, rw
// CUSTOM:      sb.sync a{{[0-9]}}, a{{[0-9]}}
// CUSTOM-NEXT: wait 1
// CUSTOM:      sd.sync a{{[0-9]}}, a{{[0-9]}}
// CUSTOM-NEXT: wait 8

// RUN: %{with}=--lower=asm not %{cc} --target=powerpc64le-linux -S 2>&1 \
// RUN:   | FileCheck %s --check-prefix=NO-ASM
// NO-ASM: error: {{.*}}no instructions for the target 'powerpc64le{{.*}}'; set the option 'syncwr-asm'

// RUN: %{with}=--lower=call %{cc} -S -emit-llvm | FileCheck %s --check-prefix=CALL
// CALL-LABEL: define {{.*}} @each(
// CALL: call void @__sisd_llfence(){{.*}} !sisd.fence
// CALL: call void @__sisd_ssfence(){{.*}} !sisd.fence
// CALL: call void @__sisd_fence(){{.*}} !sisd.fence
// CALL: call void @__sisd_syncwr(ptr {{.*}}@byte, i64 1, i64 1){{.*}} !sisd.fence
// CALL: call void @__sisd_syncwr(ptr {{.*}}@word, i64 2, i64 8){{.*}} !sisd.fence
// CALL-LABEL: define internal void @sisd_llfence.lowered(
// CALL: call void @__sisd_llfence()

void sisd_llfence(void), sisd_ssfence(void), sisd_fence(void);
void sisd_syncwr_bytes(void *to, const void *from, unsigned long size);

char byte;
long word;
void (*through_pointer)(void) = sisd_llfence;

void each(void) {
  char one = 1;
  long two = 2;
  sisd_llfence();
  sisd_ssfence();
  sisd_fence();
  sisd_syncwr_bytes(&byte, &one, sizeof one);
  sisd_syncwr_bytes(&word, &two, sizeof two);
}

int main(void) { each(); }
