// Arithmetic modulo a prime below 2^62.
#pragma once
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <vector>

namespace mct::groebner {

using Word = std::uint64_t;
using Words = std::vector<Word>;
using Id = std::uint32_t;
using Ids = std::vector<Id>;
constexpr Id NONE = ~Id(0);

class Field {
 public:
  explicit Field(Word prime) : p(prime) {
    if (p < 2 || p >> 62) throw std::invalid_argument("the prime must be below 2^62");
    wrap_ = p >> 31 ? 2 * p : (Word(1) << 63) / p * p;
  }

  Word add(Word a, Word b) const { return std::min(a + b, a + b - p); }
  Word sub(Word a, Word b) const { return std::min(a - b, a - b + p); }
  Word mul(Word a, Word b) const { return Word(Wide(a) * b % p); }

  Word inverse(Word a) const {
    std::int64_t r = p, s = a, u = 0, v = 1;
    while (s) {
      const std::int64_t q = r / s;
      std::swap(r -= q * s, s);
      std::swap(u -= q * v, v);
    }
    if (r != 1) throw std::invalid_argument("the modulus is not prime");
    return u < 0 ? u + p : u;
  }

  // sums[at[i]] += c * values[i] for i < size. The sums are left unreduced: read them with `take`.
  template <class Index>
  void add_multiple(Word* sums, Index at, const Word* values, std::size_t size, Word c) const {
    const Word prime = p, wrap = wrap_;
    if (prime >> 31) {
      const Word scaled = Word((Wide(c) << 64) / prime);  // Shoup's trick spares the divisions.
      for (std::size_t i = 0; i < size; ++i) {
        const Word quotient = Word(Wide(values[i]) * scaled >> 64);
        const Word sum = sums[at[i]] + (values[i] * c - quotient * prime);
        sums[at[i]] = std::min(sum, sum - wrap);
      }
    } else {
      for (std::size_t i = 0; i < size; ++i) {
        const Word sum = sums[at[i]] + values[i] * c;
        sums[at[i]] = std::min(sum, sum - wrap);
      }
    }
  }

  // The value of a sum, which is reset to zero.
  Word take(Word& sum) const {
    const Word value = p >> 31 ? std::min(sum, sum - p) : sum % p;
    sum = 0;
    return value;
  }

  // Divides by the first value, which must not be zero.
  void make_monic(Word* values, std::size_t size) const {
    if (values[0] == 1) return;
    const Word c = inverse(values[0]);
    for (std::size_t i = 0; i < size; ++i) values[i] = mul(values[i], c);
  }

  const Word p;

 private:
  using Wide = unsigned __int128;
  Word wrap_;  // The multiple of p that sums stay below.
};

// The index of a dense vector, for `add_multiple`.
struct Dense {
  std::size_t operator[](std::size_t i) const { return i; }
};

}  // namespace mct::groebner
