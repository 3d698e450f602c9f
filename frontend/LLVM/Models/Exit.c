//===- Exit.c - The end of the program, and what runs then ----------------===//
//
// The thread that exits runs the handlers and stops. The others go on, since
// whatever they do next they might have done just before the real end.
//
//===----------------------------------------------------------------------===//

#include "Runtime.h"

#include <stdlib.h>

struct Handler {
  void (*Run)(void *);
  void *Argument;
  struct Handler *Next;
};

/// Any thread may register a handler. The list is touched only by relaxed
/// read-modify-writes, which go to the shared cache and imply no fence.
static struct Handler *Handlers;
static struct Handler *QuickHandlers;
static _Thread_local struct Handler *ThreadHandlers;

void *__dso_handle;

#define EXCHANGE(Place, Value)                                                 \
  __atomic_exchange_n(&(Place), Value, __ATOMIC_RELAXED)

SISD_INLINE void addHandler(struct Handler **List, void (*Run)(void *),
                            void *Argument) {
  struct Handler *New = __sisd_allocate(sizeof *New);
  struct Handler *Next = NULL;
  (void)EXCHANGE(New->Run, Run);
  (void)EXCHANGE(New->Argument, Argument);
  do
    (void)EXCHANGE(New->Next, Next);
  while (!__atomic_compare_exchange_n(List, &Next, New, false, __ATOMIC_RELAXED,
                                      __ATOMIC_RELAXED));
}

void __sisd_at_exit(void (*Run)(void *), void *Argument) {
  addHandler(&Handlers, Run, Argument);
}

/// Takes the whole list at once. A handler may start a new one, which is next.
static void runHandlers(struct Handler **List) {
  for (struct Handler *Next = EXCHANGE(*List, NULL); Next;
       Next = EXCHANGE(Next->Next, NULL)) {
    EXCHANGE(Next->Run, NULL)(EXCHANGE(Next->Argument, NULL));
    runHandlers(List);
  }
}

void __sisd_destroy_thread_locals(void) {
  while (ThreadHandlers) {
    struct Handler *Done = ThreadHandlers;
    ThreadHandlers = Done->Next;
    Done->Run(Done->Argument);
    __sisd_free(Done);
  }
}

/// What follows the entry function.
void __sisd_finish(void) {
  if (__sisd_uses("__cxa_thread_atexit"))
    __sisd_destroy_thread_locals();
  if (__sisd_uses("__cxa_atexit") || __sisd_uses("atexit") ||
      __sisd_uses("llvm.global_dtors"))
    runHandlers(&Handlers);
}

int atexit(void (*Run)(void)) {
  __sisd_at_exit((void (*)(void *))Run, NULL);
  return 0;
}

int __cxa_atexit(void (*Run)(void *), void *Argument, void *Library) {
  __sisd_at_exit(Run, Argument);
  return 0;
}

int __cxa_thread_atexit(void (*Run)(void *), void *Argument, void *Library) {
  struct Handler *New = __sisd_allocate(sizeof *New);
  *New = (struct Handler){Run, Argument, ThreadHandlers};
  ThreadHandlers = New;
  return 0;
}

void _Exit(int Status) {
  __sisd_exit_status(Status);
  __sisd_assume(false);
  __builtin_unreachable();
}

void _exit(int Status) { _Exit(Status); }

void exit(int Status) {
  __sisd_finish();
  _Exit(Status);
}

int at_quick_exit(void (*Run)(void)) {
  addHandler(&QuickHandlers, (void (*)(void *))Run, NULL);
  return 0;
}

void quick_exit(int Status) {
  if (__sisd_uses("at_quick_exit"))
    runHandlers(&QuickHandlers);
  _Exit(Status);
}
