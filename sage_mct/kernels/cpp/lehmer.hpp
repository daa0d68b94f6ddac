// Many steps of Euclid's algorithm on long numbers, from their leading words.
#pragma once
#include <vector>

#include "modulus.hpp"

namespace mct {

// Lehmer's matrix, by rows, for two numbers whose leading bits are a >= b, below 2^62. It makes
// those first steps of Euclid's algorithm that these bits decide, up to a quotient of `bound`.
inline std::vector<i64> euclid_steps(i64 a, i64 b, i64 bound) {
  i64 p = 1, q = 0, r = 0, s = 1;
  while (b + r > 0 && b + s > 0) {
    const i64 quotient = (a + p) / (b + r);
    if (quotient != (a + q) / (b + s) || quotient >= bound) break;
    const i64 next[] = {a - quotient * b, p - quotient * r, q - quotient * s};
    a = b, p = r, q = s, b = next[0], r = next[1], s = next[2];
  }
  return {p, q, r, s};
}

}  // namespace mct
