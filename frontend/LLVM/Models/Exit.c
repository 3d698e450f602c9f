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

/// Any thread may register a handler. The list is touched only in the shared
/// cache, and with no fence.
static struct Handler *Handlers;
static struct Handler *QuickHandlers;
/// The functions with the attribute `destructor`.
static struct Handler *Destructors;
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
  addHandler(&Destructors, Run, Argument);
}

/// glibc has room for 32 handlers, and one is the loader's.
SISD_INLINE void countHandler(void) {
  static int Count;
  if (SISD_OWN_MALLOC)
    if (__atomic_add_fetch(&Count, 1, __ATOMIC_RELAXED) >= 32)
      SISD_CALLS_MALLOC("registering many exit handlers");
}

SISD_INLINE struct Handler *follow(struct Handler **Link) {
  return (struct Handler *)__sisd_syncrd((void *)Link, sizeof(void *));
}

SISD_INLINE void runHandler(struct Handler *Taken) {
  EXCHANGE(Taken->Run, NULL)(EXCHANGE(Taken->Argument, NULL));
}

/// Takes one at a time, since a handler may register another, or call `exit`,
/// which goes on with the rest.
static void runHandlers(struct Handler **List) {
  for (struct Handler *First; (First = follow(List));)
    if (__atomic_compare_exchange_n(List, &First, follow(&First->Next), false,
                                    __ATOMIC_RELAXED, __ATOMIC_RELAXED))
      runHandler(First);
}

/// To glibc they are one handler, so an `exit` in one skips the rest.
static void runDestructors(void) {
  for (struct Handler *Next = EXCHANGE(Destructors, NULL); Next;
       Next = follow(&Next->Next))
    runHandler(Next);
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
  if (__sisd_uses("__cxa_atexit") || __sisd_uses("atexit"))
    runHandlers(&Handlers);
  if (__sisd_uses("llvm.global_dtors")) {
    runDestructors();
    runHandlers(&Handlers);
  }
}

int atexit(void (*Run)(void)) {
  countHandler();
  addHandler(&Handlers, (void (*)(void *))Run, NULL);
  return 0;
}

int __cxa_atexit(void (*Run)(void *), void *Argument, void *Library) {
  countHandler();
  addHandler(&Handlers, Run, Argument);
  return 0;
}

int __cxa_thread_atexit(void (*Run)(void *), void *Argument, void *Library) {
  SISD_CALLS_MALLOC("a thread-local destructor");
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
  countHandler();
  addHandler(&QuickHandlers, (void (*)(void *))Run, NULL);
  return 0;
}

void quick_exit(int Status) {
  if (__sisd_uses("at_quick_exit"))
    runHandlers(&QuickHandlers);
  _Exit(Status);
}
