// The kernels on 8 doubles at a time.
#include "lanes/prelude.hpp"

#if defined(__x86_64__)
#include <immintrin.h>

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx2,fma,bmi2"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx512dq,avx2,fma,bmi2")
#endif

namespace mct::avx512 {

constexpr const char* NAME = "avx512";
constexpr int W = 8;

struct alignas(8 * W) Vec {
  __m512d v;
};

inline Vec splat(double a) { return {_mm512_set1_pd(a)}; }
inline Vec fmadd(Vec a, Vec b, Vec c) { return {_mm512_fmadd_pd(a.v, b.v, c.v)}; }
inline Vec fmsub(Vec a, Vec b, Vec c) { return {_mm512_fmsub_pd(a.v, b.v, c.v)}; }
inline Vec fnmadd(Vec a, Vec b, Vec c) { return {_mm512_fnmadd_pd(a.v, b.v, c.v)}; }
inline unsigned nonzero(Vec a) {
  return _mm512_cmp_pd_mask(a.v, _mm512_setzero_pd(), _CMP_NEQ_OQ);
}

#include "lanes/float_field.hpp"
#include "lanes/variant.hpp"

}  // namespace mct::avx512

#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

const mct::Kernels* mct::avx512_kernels() {
  const bool supported = __builtin_cpu_supports("avx512dq") && avx2_kernels();
  return supported ? avx512::instance() : nullptr;
}
#else
const mct::Kernels* mct::avx512_kernels() { return nullptr; }
#endif
