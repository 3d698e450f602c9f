// Where the fences go, and which kinds are chosen.

// REQUIRES: x86_64
// RUN: %cc -g -S -emit-llvm -Xclang -disable-O0-optnone %s -o %t.ll
// DEFINE: %{synth} = sisd-fence synth %t.ll --strategy=static
// RUN: %{synth} -o %t.once.ll 2>%t.err | grep -v ^racy: \
// RUN:   | FileCheck %s
// RUN: FileCheck %s --check-prefix=WARNING < %t.err && count 1 < %t.err

// A second run changes nothing, whatever the lowering.
// RUN: for lower in intrinsic asm call; do \
// RUN:   %{synth} --lower=$lower -o %t.once.ll && \
// RUN:   sisd-fence synth %t.once.ll --strategy=static --lower=$lower \
// RUN:     -o %t.twice.ll && diff -I ModuleID <(opt -S %t.once.ll) %t.twice.ll \
// RUN:     || exit 1; \
// RUN: done

// RUN: %{synth} --model=sc | grep '^conservative: 0 fences'
// RUN: %{synth} --model=si | not grep -E ': (ssfence|syncwr|fence)'
// RUN: %{synth} --model=sd | not grep -E ': (llfence|fence)'
// RUN: %{synth} --{ssfence,llfence,syncwr}-cost=off \
// RUN:   | not grep -E ': (ssfence|llfence|syncwr)'

// What cannot be made sound is not called conservative.
// RUN: %exits 3 %{synth} --{fence,llfence}-cost=off | FileCheck %s --check-prefix=LL
// LL: unknown: the static strategy needs an llfence for this
// RUN: rm -f %t.none.ll
// RUN: %exits 3 %{synth} --only=consume -o %t.none.ll | FileCheck %s --check-prefix=SS
// RUN: not test -e %t.none.ll
// SS: placement.c:{{.*}} unknown: the static strategy needs an ssfence

int data, more[8];
volatile int flag, other;
void unknown(void);
static int twice(int x) { return 2 * x; }

void publish(void) {
  for (int i = 0; i < 8; i++)
    more[i] = i;
  // CHECK: :[[@LINE+2]]:{{.*}} syncwr for the write of 'flag'
  // CHECK: :[[@LINE+1]]:{{.*}} ssfence before the write of 'flag'
  flag = twice(1);
  // Nothing is dirty any more.
  // CHECK: :[[@LINE+1]]:{{.*}} syncwr for the write of 'other'
  other = twice(2);
  // One syncwr is cheaper than an ssfence.
  // CHECK: :[[@LINE+1]]:{{.*}} syncwr for the write of 'data'
  data = 1;
  // CHECK: :[[@LINE+1]]:{{.*}} syncwr for the write of 'flag'
  flag = 2;
}

// One fence serves each turn of the loop and all that follows it.
int consume(void) {
  // CHECK-COUNT-2: :[[@LINE+1]]:{{.*}} llfence {{.*}} in consume
  while (!flag) {
  }
  return data + more[0];
}

// Unknown code may read, write, and make a racy write of its own.
void borders(void) {
  // CHECK-COUNT-2: :[[@LINE+1]]:{{.*}} llfence {{.*}} 'flag' in borders
  (void)flag;
  // CHECK: :[[@LINE+1]]:{{.*}} ssfence after the call of 'unknown'
  unknown();
  // CHECK: :[[@LINE+1]]:{{.*}} syncwr
  other = 1;
  // CHECK: :[[@LINE+1]]:{{.*}} llfence after the read of 'flag'
  (void)__atomic_load_n(&flag, __ATOMIC_SEQ_CST), (void)flag;
}

// These need nothing.
int given(void) {
  volatile int mine = 0;
  volatile int *volatile pointer = &mine;
  *pointer = 1;
  __asm__ volatile("pause" ::: "memory");
  __asm__ volatile("rdtsc" : "=a"(data)::"edx");
  __atomic_store_n(&flag, mine, __ATOMIC_SEQ_CST);
  return __atomic_load_n(&other, __ATOMIC_SEQ_CST) + data;
}

// Acquire and release alone allow store buffering.
int buffering(void) {
  // CHECK: :[[@LINE+2]]:{{.*}} syncwr
  // CHECK: :[[@LINE+1]]:{{.*}} llfence after the write of 'flag'
  __atomic_store_n(&flag, 1, __ATOMIC_RELEASE);
  return __atomic_load_n(&other, __ATOMIC_ACQUIRE);
}

static inline void set(volatile int *p, int v) {
  __asm__ volatile("movl %1, %0" : "=m"(*p) : "r"(v) : "memory");
}

// An accessor is fenced where it is called.
void accessors(void) {
  // CHECK: :[[@LINE+2]]:{{.*}} syncwr for the write of 'flag' in accessors
  // CHECK: :[[@LINE+1]]:{{.*}} ssfence
  set(&flag, 1);
  // CHECK: :[[@LINE+1]]:{{.*}} syncwr for the write of 'other' in accessors
  set(&other, 1);
}

extern const volatile int status;
int readOnly(void) {
  // CHECK-COUNT-2: :[[@LINE+1]]:{{.*}} llfence {{.*}} 'status'
  return status;
}

// A locked instruction needs no commit, and the flag that it sets is private.
void locked(void) {
  char zero;
  // CHECK-DAG: :[[@LINE+2]]:{{.*}} llfence after the write of 'flag' in locked
  // CHECK-DAG: :[[@LINE+1]]:{{.*}} ssfence before the write of 'flag' in locked
  __asm__ volatile("lock decl %0; setz %1" : "+m"(flag), "=m"(zero));
}

__attribute__((naked)) static void raise(volatile int *p) {
  __asm__("movl $1, (%rdi); ret");
}

// No fence can go into a naked function, so they go around its calls.
void naked(void) {
  // CHECK: :[[@LINE+2]]:{{.*}} fence after the call of 'raise'
  // CHECK: :[[@LINE+1]]:{{.*}} fence before the call of 'raise'
  raise(&flag);
}

void inside(void) {
  // CHECK-COUNT-2: :[[@LINE+2]]:{{.*}} ssfence {{.*}} in inside
  // WARNING: no fence can go inside the assembly at {{.*}}:[[@LINE+1]]:
  __asm__ volatile("movl $1, %0; movl $1, %1" : "=m"(data), "=m"(flag));
}

// CHECK: conservative: 25 fences {{.*}} by the static strategy; neither proved nor optimal
