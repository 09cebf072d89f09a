#pragma once

// The choice, made at run time, between AVX2 and the portable code. Neither
// fuses a product with a sum, so both give identical results.

#if defined(__x86_64__) && !defined(_WIN32)
#include <immintrin.h>
#define GPP_HAS_WIDE 1
#define GPP_WIDE __attribute__((target("avx2,popcnt,bmi")))
#else
#define GPP_WIDE
#endif

namespace gpp {

inline bool processor_has_wide() {
#ifdef GPP_HAS_WIDE
  __builtin_cpu_init();
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi");
#else
  return false;
#endif
}

// Change it only while no work is running.
inline bool use_wide = processor_has_wide();

}  // namespace gpp
