// Chooses the kernels at run time, and reduces large integers for them.
#pragma once
#include "kernels.hpp"

namespace mct {

using KernelsPointer = const Kernels*;

// Those that this processor can run, fastest first.
inline std::vector<const Kernels*> available_kernels() {
  std::vector<const Kernels*> found;
  for (const Kernels* kernels : {avx512_kernels(), avx2_kernels(), portable_kernels()})
    if (kernels) found.push_back(kernels);
  return found;
}

// Each row of `words` is an integer in two's complement, least significant word first.
inline Matrix reduce_integers(View words, u64 p, Poll& poll) {
  const Modulus mod(p);
  Matrix result(1, words.rows);
  for (size_t i = 0; i < words.rows; ++i) {
    if (i % 1024 == 0) poll();
    u64 r = i64(words.at(i, words.columns - 1)) < 0 ? p - 1 : 0;
    for (size_t k = words.columns; k--;) r = mod.reduce(u128(r) << 64 | words.at(i, k));
    result.data[i] = r;
  }
  return result;
}

}  // namespace mct
