// Nothing of the host shows in a run: not its processors, nor its one thread,
// nor, where the kernel allows that, its random addresses.
//
// RUN: %sim_cc -O2 -DLIBRARY -shared -fPIC %s -o %t.so
// RUN: %sim_cc -O2 %s -o %t
// RUN: env SISD_SIM='cores=50 report=%t.json' %t %t.so '' 'two words' > %t.a
// RUN: env SISD_SIM=cores=50 PAD=%t%t %t %t.so '' 'two words' > %t.b
// RUN: if setarch -R true; then cmp %t.a %t.b; fi
//
// The report has the fence of a library that has been closed.
// RUN: grep -q '"function": "publish"' %t.json

#define _GNU_SOURCE
#include <assert.h>
#include <dlfcn.h>
#include <pthread.h>
#include <sisd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifdef LIBRARY

void publish(void) { sisd_ssfence(); }

#else

static _Atomic int ran;

static void *work(void *unused) {
  assert(gettid() != getpid() && gettid() == syscall(SYS_gettid));
  assert(sched_getcpu() == 1);
  ran = 1;
  return NULL;
}

int main(int argc, char **argv) {
  assert(argc == 4 && !*argv[2] && strcmp(argv[3], "two words") == 0);
  assert(!getenv("SISD_SIM_RESTARTED"));

  cpu_set_t cores;
  assert(sysconf(_SC_NPROCESSORS_ONLN) == 50 && sysconf(_SC_PAGESIZE) == 4096);
  assert(!sched_getaffinity(0, sizeof cores, &cores) &&
         CPU_COUNT(&cores) == 50);
  CPU_ZERO(&cores);
  CPU_SET(49, &cores);
  pthread_attr_t pinned;
  pthread_attr_init(&pinned);
  pthread_attr_setaffinity_np(&pinned, sizeof cores, &cores);
  pthread_t thread;
  assert(pthread_create(&thread, &pinned, work, NULL) == 0);
  select(0, NULL, NULL, NULL, &(struct timeval){1000, 0});
  assert(ran && gettid() == getpid());

  void *library = dlopen(argv[1], RTLD_NOW);
  ((void (*)(void))dlsym(library, "publish"))();
  assert(dlclose(library) == 0);
  printf("%p %p %p %p\n", (void *)thread, &thread, &ran, malloc(1));
}

#endif
