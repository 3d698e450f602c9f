// The hooks of --lower=call, for an ordinary processor. A SiSd platform puts
// its own instructions here. Compile this file without the plugin.

#include <stddef.h>
#include <stdint.h>

void __sisd_llfence(void) { __atomic_thread_fence(__ATOMIC_ACQUIRE); }
void __sisd_ssfence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }
void __sisd_fence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }

void __sisd_syncwr(void *address, uint64_t value, size_t size) {
  switch (size) {
  case 1:
    *(volatile uint8_t *)address = value;
    break;
  case 2:
    *(volatile uint16_t *)address = value;
    break;
  case 4:
    *(volatile uint32_t *)address = value;
    break;
  default:
    *(volatile uint64_t *)address = value;
  }
  __sisd_ssfence();
}

uint64_t __sisd_syncrd(const void *address, size_t size) {
  __sisd_llfence();
  switch (size) {
  case 1:
    return *(const volatile uint8_t *)address;
  case 2:
    return *(const volatile uint16_t *)address;
  case 4:
    return *(const volatile uint32_t *)address;
  default:
    return *(const volatile uint64_t *)address;
  }
}
