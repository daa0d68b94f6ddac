// Chinese remaindering as a matrix product: residues times the limbs of the M/p_j. One integer a lane.

constexpr int LIMB_BITS = 46;

// Pack signed limbs, W apart, into two's complement words.
inline void pack_limbs(const i64* limbs, size_t count, u64* out, size_t length) {
  u128 window = 0;
  i64 carry = 0;
  for (size_t k = 0, done = 0, bits = 0; done < length; ++k) {
    if (k < count) carry += limbs[k * W];
    window |= u128(u64(carry) & ((u64(1) << LIMB_BITS) - 1)) << bits;
    carry >>= LIMB_BITS;
    if ((bits += LIMB_BITS) >= 64) out[done++] = u64(window), window >>= 64, bits -= 64;
  }
}

inline Matrix remainders(const Residues& primes, const Residues& weights, const std::vector<const u64*>& images,
                         size_t count, const std::vector<i64>& limbs, Poll& poll) {
  // A group of integers shares each pass over the limbs, which outgrow the cache.
  constexpr size_t GROUP = 8, TILE = 4;
  const size_t terms = primes.size() + 1, length = limbs.size() / terms, padded = (length + TILE - 1) / TILE * TILE;
  // A sum of limbs must fit 63 bits.
  if (terms > 100000) throw std::overflow_error("too many primes to combine");
  Words table(padded * terms);
  for (size_t j = 0; j < terms; ++j)
    for (size_t k = 0; k < length; ++k)
      table[(k / TILE * terms + j) * TILE + k % TILE] = Field::integer(limbs[j * length + k]);
  std::vector<Modulus> moduli(primes.begin(), primes.end());
  Matrix result(count, length * LIMB_BITS / 64 + 1);
  Vecs y(GROUP * terms);
  std::vector<i64> sums;
  for (size_t first = 0; first < count; first += GROUP * W) {
    poll();
    const size_t here = std::min(GROUP * W, count - first);
    double quotients[GROUP * W] = {};
    for (size_t j = 0; j + 1 < terms; ++j) {
      const double reciprocal = 1 / double(primes[j]);
      for (size_t i = 0; i < here; ++i) {
        const u64 r = moduli[j].mul(images[j][first + i], weights[j]);
        const i64 centred = i64(r > primes[j] / 2 ? r - primes[j] : r);
        y[i / W * terms + j].v[i % W] = Field::integer(centred);
        quotients[i] += double(centred) * reciprocal;
      }
    }
    for (size_t i = 0; i < here; ++i) y[i / W * terms + terms - 1].v[i % W] = Field::integer(-std::llround(quotients[i]));
    sums.assign(GROUP * (padded + 1) * W, 0);
    for (size_t k = 0; k < padded; k += TILE)
      for (size_t g = 0; g < vectors_for(here); ++g)
        for (size_t j = 0; j < terms;) {
          Accumulator tile[TILE];
          for (Accumulator& sum : tile) sum = Field::start();
          for (const size_t end = std::min<size_t>(terms, j + Field::MAX_TERMS); j < end; ++j)
            for (size_t i = 0; i < TILE; ++i)
              Field::accumulate_integers(tile[i], y[g * terms + j], splat(table[k * terms + j * TILE + i]));
          i64* out = &sums[(g * (padded + 1) + k) * W];
          for (size_t i = 0; i < TILE; ++i) Field::split(tile[i], out + (i + 1) * W, out + i * W);
        }
    for (size_t i = 0; i < here; ++i)
      pack_limbs(&sums[i / W * (padded + 1) * W + i % W], padded + 1, &result.data[(first + i) * result.columns], result.columns);
  }
  return result;
}
