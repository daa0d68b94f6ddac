// Scalar arithmetic modulo a prime below 2^62, on residues in [0, p).
#pragma once
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <vector>

namespace mct {

using u64 = std::uint64_t;
using i64 = std::int64_t;
using u128 = unsigned __int128;
using Residues = std::vector<u64>;

class Modulus {
 public:
  explicit Modulus(u64 prime) : p(prime) {
    if (p < 2 || p >> 62) throw std::invalid_argument("the prime must lie between 2 and 2^62");
    shift_ = __builtin_clzll(p);
    reciprocal_ = u64(~u128(0) / (p << shift_));
  }

  // x mod p for x < 2^64 p, by division with a precomputed reciprocal (Möller and Granlund).
  u64 reduce(u128 x) const {
    x <<= shift_;
    const u64 divisor = p << shift_;
    const u128 q = u128(reciprocal_) * u64(x >> 64) + x;
    u64 r = u64(x) - (u64(q >> 64) + 1) * divisor;
    if (r > u64(q)) r += divisor;
    if (r >= divisor) r -= divisor;
    return r >> shift_;
  }
  u64 of(i64 x) const { return x < 0 ? neg(reduce(0 - u64(x))) : reduce(u64(x)); }
  u64 add(u64 a, u64 b) const { return a + b >= p ? a + b - p : a + b; }
  u64 sub(u64 a, u64 b) const { return a >= b ? a - b : a + p - b; }
  u64 neg(u64 a) const { return a ? p - a : 0; }
  u64 mul(u64 a, u64 b) const { return reduce(u128(a) * b); }
  u64 muladd(u64 a, u64 b, u64 c) const { return reduce(u128(a) * b + c); }

  u64 pow(u64 a, u64 e) const {
    u64 r = 1;
    for (; e; e >>= 1, a = mul(a, a))
      if (e & 1) r = mul(r, a);
    return r;
  }
  u64 inv(u64 a) const { return pow(a, p - 2); }

  // The largest power of two that divides p - 1.
  u64 roots_of_unity() const { return (p - 1) & (1 - p); }
  u64 root_of_unity(u64 order) const {
    if (order == 1) return 1;
    u64 g = 2;
    while (pow(g, (p - 1) / 2) == 1) ++g;
    return pow(g, (p - 1) / order);
  }

  Residues product(const Residues& a, const Residues& b) const {
    Residues c(a.size() + b.size() - 1);
    for (size_t i = 0; i < a.size(); ++i)
      for (size_t j = 0; j < b.size(); ++j) c[i + j] = muladd(a[i], b[j], c[i + j]);
    return c;
  }

  const u64 p;

 private:
  int shift_;
  u64 reciprocal_;
};

// SplitMix64: the same stream on every platform.
class Random {
 public:
  explicit Random(u64 seed) : state_(seed) {}
  u64 operator()() {
    u64 z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }
  u64 unit(u64 p) { return 1 + u64(u128((*this)()) * (p - 1) >> 64); }

 private:
  u64 state_;
};

}  // namespace mct
