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
inline void stream(Vec* to, Vec a) { _mm512_stream_pd(reinterpret_cast<double*>(to), a.v); }
inline void end_streams() { _mm_sfence(); }
inline void transpose(Vec (&a)[W]) {
  __m512d b[W], c[W];
  for (int i = 0; i < W; i += 2)
    b[i] = _mm512_unpacklo_pd(a[i].v, a[i + 1].v), b[i + 1] = _mm512_unpackhi_pd(a[i].v, a[i + 1].v);
  for (int i : {0, 1, 4, 5})
    c[i] = _mm512_shuffle_f64x2(b[i], b[i + 2], 0x88), c[i + 2] = _mm512_shuffle_f64x2(b[i], b[i + 2], 0xdd);
  for (int i = 0; i < 4; ++i)
    a[i].v = _mm512_shuffle_f64x2(c[i], c[i + 4], 0x88), a[i + 4].v = _mm512_shuffle_f64x2(c[i], c[i + 4], 0xdd);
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
