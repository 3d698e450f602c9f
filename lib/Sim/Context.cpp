//===- Context.cpp - Many threads on one processor ------------------------===//

#include "Context.h"

#include <asm/hwcap2.h>
#include <asm/prctl.h>
#include <iterator>
#include <linux/futex.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <utility>

using namespace sisd::sim;

static bool CanWriteThreadPointer;
/// That of the host which runs the threads.
static uintptr_t CurrentThreadPointer;

// What a call must preserve: six registers, and the floating-point modes.
#define SISD_SUSPEND                                                           \
  "push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15;"          \
  "push $0; stmxcsr (%rsp); fnstcw 4(%rsp); mov %rsp, (%rdi);"

/// Saves the running stack in the first argument, and resumes the second.
__attribute__((naked)) static void swapStacks(void **, void *) {
  asm(SISD_SUSPEND "mov (%rsp), %rax; mov %rsi, %rsp;"
                   "cmp (%rsp), %rax; je 1f; ldmxcsr (%rsp); fldcw 4(%rsp);"
                   "1: pop %rax; pop %r15; pop %r14; pop %r13; pop %r12;"
                   "pop %rbx; pop %rbp; ret");
}

/// Saves the running stack likewise, and calls a function on a new one.
__attribute__((naked)) static void callOnStack(void **, void *,
                                               void (*)(Context *), Context *) {
  asm(SISD_SUSPEND "mov %rsi, %rsp; mov %rcx, %rdi; call *%rdx; ud2");
}

#undef SISD_SUSPEND

long sisd::sim::rawSyscall(long Number, long A, long B, long C, long D, long E,
                           long F) {
  asm volatile("mov %4, %%r10; mov %5, %%r8; mov %6, %%r9; syscall"
               : "+a"(Number)
               : "D"(A), "S"(B), "d"(C), "r"(D), "r"(E), "r"(F)
               : "rcx", "r8", "r9", "r10", "r11", "memory");
  return Number;
}

static void awaitChange(std::atomic<uint32_t> &Word, uint32_t From) {
  while (Word.load() == From)
    rawSyscall(SYS_futex, reinterpret_cast<long>(&Word), FUTEX_WAIT_PRIVATE,
               From);
}

static void announce(std::atomic<uint32_t> &Word, uint32_t Value) {
  Word.store(Value);
  rawSyscall(SYS_futex, reinterpret_cast<long>(&Word), FUTEX_WAKE_PRIVATE, 1);
}

void Context::adopt() {
  ThreadPointer = reinterpret_cast<uintptr_t>(__builtin_thread_pointer());
  CurrentThreadPointer = ThreadPointer;
  CanWriteThreadPointer = getauxval(AT_HWCAP2) & HWCAP2_FSGSBASE;
}

void Context::park() {
  ThreadPointer = reinterpret_cast<uintptr_t>(__builtin_thread_pointer());
  callOnStack(&StackPointer, std::end(HostStack), wait, this);
}

void Context::wait(Context *Self) {
  announce(Self->Progress, Parked);
  awaitChange(Self->Progress, Parked);
  void *Abandoned = nullptr;
  swapStacks(&Abandoned, Self->StackPointer);
}

void Context::awaitParking() { awaitChange(Progress, Starting); }

void Context::sendHome() { announce(Progress, Released); }

void Context::claimThreadPointer() const {
  if (std::exchange(CurrentThreadPointer, ThreadPointer) == ThreadPointer)
    return;
  if (CanWriteThreadPointer)
    asm volatile("wrfsbase %0" : : "r"(ThreadPointer) : "memory");
  else
    rawSyscall(SYS_arch_prctl, ARCH_SET_FS, ThreadPointer);
}

void Context::switchTo(Context &Next) {
  if (CanWriteThreadPointer || !Next.WillClaim)
    Next.claimThreadPointer();
  swapStacks(&StackPointer, Next.StackPointer);
}
