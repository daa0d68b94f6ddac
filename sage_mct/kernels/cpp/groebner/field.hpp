// Sparse row operations modulo a prime below 2^62.
#pragma once
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <vector>

#include "../modulus.hpp"

namespace mct::groebner {

using Word = std::uint64_t;
using Words = std::vector<Word>;
using Id = std::uint32_t;
using Ids = std::vector<Id>;
constexpr Id NONE = ~Id(0);

class Field : public Modulus {
 public:
  explicit Field(Word prime) : Modulus(prime) {
    wrap_ = p >> 31 ? 2 * p : (Word(1) << 63) / p * p;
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
    const Word c = inv(values[0]);
    if (mul(c, values[0]) != 1) throw std::invalid_argument("the modulus is not prime");
    for (std::size_t i = 0; i < size; ++i) values[i] = mul(values[i], c);
  }

 private:
  using Wide = unsigned __int128;
  Word wrap_;  // The multiple of p that sums stay below.
};

// The index of a dense vector, for `add_multiple`.
struct Dense {
  std::size_t operator[](std::size_t i) const { return i; }
};

}  // namespace mct::groebner
