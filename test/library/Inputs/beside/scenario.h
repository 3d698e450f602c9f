// A scenario makes calls, and hands their results to `SEE`. Only its first
// thread may do that. It does not say what they should be: ../beside.py takes
// them from the real library.

#include <errno.h>

#ifdef __cplusplus
#define SCENARIO_LINKAGE extern "C"
#else
#define SCENARIO_LINKAGE
#endif

SCENARIO_LINKAGE void see(long value, int line);

#define SCENARIO(name) SCENARIO_LINKAGE void exact_##name(void)

// A scenario with one result, which the model has to leave unspecified.
#define UNSPECIFIED(name, ...)                                                 \
  SCENARIO_LINKAGE void open_##name(void) { SEE(__VA_ARGS__); }

#define SEE(...) see((long)(__VA_ARGS__), __LINE__)

// The result, and what the call leaves in `errno`.
#define TRY(...)                                                               \
  do {                                                                         \
    errno = EDOM;                                                              \
    long result_ = (long)(__VA_ARGS__);                                        \
    int error_ = *(volatile int *)&errno;                                      \
    SEE(result_), SEE(error_);                                                 \
  } while (0)

static void see_text(const char *text, int line) {
  do
    see(*text, line);
  while (*text++);
}

#define SEE_TEXT(text) see_text(text, __LINE__)
