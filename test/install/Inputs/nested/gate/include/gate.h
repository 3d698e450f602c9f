#include <assert.h>
#include <immintrin.h>

struct Gate {
  void open() {
    assert(!isOpen);
    payload = PAYLOAD;
    isOpen = true;
  }
  int pass() const {
    while (!isOpen)
      _mm_pause();
    return payload;
  }

  bool isOpen = false;
  int payload = 0;
};
