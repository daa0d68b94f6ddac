// The kernels on 4 doubles at a time.
#include "lanes/prelude.hpp"

#if defined(__x86_64__)
#include <immintrin.h>

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma,bmi2"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma,bmi2")
#endif

namespace mct::avx2 {

constexpr const char* NAME = "avx2";
constexpr int W = 4;

struct alignas(8 * W) Vec {
  __m256d v;
};

inline Vec splat(double a) { return {_mm256_set1_pd(a)}; }
inline Vec fmadd(Vec a, Vec b, Vec c) { return {_mm256_fmadd_pd(a.v, b.v, c.v)}; }
inline Vec fmsub(Vec a, Vec b, Vec c) { return {_mm256_fmsub_pd(a.v, b.v, c.v)}; }
inline Vec fnmadd(Vec a, Vec b, Vec c) { return {_mm256_fnmadd_pd(a.v, b.v, c.v)}; }
inline unsigned nonzero(Vec a) {
  return _mm256_movemask_pd(_mm256_cmp_pd(a.v, _mm256_setzero_pd(), _CMP_NEQ_OQ));
}
inline void stream(Vec* to, Vec a) { _mm256_stream_pd(reinterpret_cast<double*>(to), a.v); }
inline void end_streams() { _mm_sfence(); }
inline void transpose(Vec (&a)[W]) {
  __m256d b[W];
  for (int i = 0; i < W; i += 2)
    b[i] = _mm256_unpacklo_pd(a[i].v, a[i + 1].v), b[i + 1] = _mm256_unpackhi_pd(a[i].v, a[i + 1].v);
  for (int i = 0; i < 2; ++i)
    a[i].v = _mm256_permute2f128_pd(b[i], b[i + 2], 0x20), a[i + 2].v = _mm256_permute2f128_pd(b[i], b[i + 2], 0x31);
}

#include "lanes/float_field.hpp"
#include "lanes/variant.hpp"

}  // namespace mct::avx2

#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

const mct::Kernels* mct::avx2_kernels() {
  const bool supported = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                         __builtin_cpu_supports("bmi2");
  return supported ? avx2::instance() : nullptr;
}
#else
const mct::Kernels* mct::avx2_kernels() { return nullptr; }
#endif
