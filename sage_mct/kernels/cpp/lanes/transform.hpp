// Number-theoretic transforms of n rows of vectors. Both directions use butterflies x ± w y, whose
// values grow by less than p a layer: for n up to MAX_TRANSFORM one reduction at the end is enough.

constexpr size_t MAX_TRANSFORM = 4096;

class Transform {
 public:
  Transform(const Field& field, size_t size) : n(size), F(field), by_block_(n), by_position_(n / 2) {
    const u64 root = F.root_of_unity(n), back = F.inv(root);
    u64 w = 1, v = 1;
    for (size_t i = 0, reversed = 0; i < n / 2; ++i) {
      by_block_[n / 2 + reversed] = F.in(w), by_position_[i] = F.in(v);
      w = F.mul(w, root), v = F.mul(v, back);
      for (size_t bit = n / 4; bit && !((reversed ^= bit) & bit);) bit >>= 1;
    }
    for (size_t count = 1; count < n / 2; count *= 2) std::copy_n(&by_block_[n / 2], count, &by_block_[count]);
  }

  // The transform whose forward direction evaluates at z times the roots.
  Transform shifted(u64 z) const {
    Transform result = *this;
    result.shift_ = z;
    for (size_t count = n / 2; count; count /= 2, z = F.mul(z, z))
      for (size_t b = count; b < 2 * count; ++b) result.by_block_[b] = F.in(F.mul(F.out(by_block_[b]), z));
    return result;
  }

  // The point whose value forward() puts in row j.
  u64 point(size_t j) const {
    const u64 w = n > 1 ? F.out(by_block_[(n + j) / 2]) : shift_;
    return j % 2 ? F.neg(w) : w;
  }

  // From coefficients to values at the n-th roots of unity, in bit-reversed order.
  void forward(Vec* a, size_t width) const { forward(a, n, width, 1); }

  // The inverse, times n. The result is not reduced, but mul accepts it.
  void backward(Vec* a, size_t width) const { backward(a, n, width); }

  const size_t n;

 private:
  // So many vectors stay in the first cache.
  static constexpr size_t CACHED = 32768 / sizeof(Vec);

  // Depth first until the rows fit the cache, and then layer by layer.
  void forward(Vec* a, size_t rows, size_t width, size_t block) const {
    if (rows > 4 && rows * width > CACHED) {
      two_layers<false>(a, rows / 4 * width, block, 1);
      for (size_t i = 0; i < 4; ++i) forward(a + i * rows / 4 * width, rows / 4, width, 4 * block + i);
      return;
    }
    const Field G = F;
    size_t count = 1;
    if (__builtin_ctzll(rows) % 2) rows /= 2, count = 2, butterflies(G, a, rows * width, rows * width, by_block_[block]);
    for (; rows > 4; rows /= 4, count *= 4) two_layers<false>(a, rows / 4 * width, block * count, count);
    if (rows == 4) return two_layers<true>(a, width, block * count, count);
    for (size_t i = 0; i < count * width; ++i) a[i] = G.reduced(a[i]);
  }

  // On `count` consecutive blocks, each of four quarters.
  template <bool LAST>
  void two_layers(Vec* a, size_t quarter, size_t block, size_t count) const {
    const Field G = F;
    const Word* const twiddles = by_block_.data();
    for (size_t b = block; b < block + count; ++b, a += 4 * quarter) {
      const Vec w = splat(twiddles[b]), left = splat(twiddles[2 * b]), right = splat(twiddles[2 * b + 1]);
      for (Vec* x = a; x < a + quarter; ++x) {
        Vec x0 = x[0], x1 = x[quarter], x2 = x[2 * quarter], x3 = x[3 * quarter];
        butterfly(G, x0, x2, G.mul(x2, w)), butterfly(G, x1, x3, G.mul(x3, w));
        butterfly(G, x0, x1, G.mul(x1, left)), butterfly(G, x2, x3, G.mul(x3, right));
        if (LAST) x0 = G.reduced(x0), x1 = G.reduced(x1), x2 = G.reduced(x2), x3 = G.reduced(x3);
        x[0] = x0, x[quarter] = x1, x[2 * quarter] = x2, x[3 * quarter] = x3;
      }
    }
  }

  void backward(Vec* a, size_t rows, size_t width) const {
    const size_t half = rows / 2;
    if (half > 1) backward(a, half, width), backward(a + half * width, half, width);
    const Field G = F;
    for (size_t i = 0; i < half; ++i) butterflies(G, a + i * width, half * width, width, by_position_[i * (n / rows)]);
  }

  static void butterfly(const Field& G, Vec& x, Vec& y, Vec wy) {
    y = G.sub(x, wy);
    x = G.add(x, wy);
  }
  static void butterflies(const Field& G, Vec* x, size_t distance, size_t count, Word w) {
    const Vec twiddle = splat(w);
    for (size_t i = 0; i < count; ++i) butterfly(G, x[i], x[distance + i], G.mul(x[distance + i], twiddle));
  }

  const Field F;
  // Block 1 is the whole, and block b has the halves 2b and 2b + 1.
  Words by_block_, by_position_;
  u64 shift_ = 1;
};
