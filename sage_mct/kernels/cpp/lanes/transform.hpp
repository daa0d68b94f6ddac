// Number-theoretic transforms of n rows of vectors. Both directions use butterflies x ± w y, whose
// values grow by less than p a layer: for n up to MAX_TRANSFORM one reduction at the end is enough.

constexpr size_t MAX_TRANSFORM = 4096;

class Transform {
 public:
  Transform(const Field& field, size_t size) : n(size), F(field), by_block_(n / 2), by_position_(n / 2) {
    const u64 root = F.root_of_unity(n), back = F.inv(root);
    u64 w = 1, v = 1;
    for (size_t i = 0, reversed = 0; i < n / 2; ++i) {
      by_block_[reversed] = F.in(w), by_position_[i] = F.in(v);
      w = F.mul(w, root), v = F.mul(v, back);
      for (size_t bit = n / 4; bit && !((reversed ^= bit) & bit);) bit >>= 1;
    }
  }

  // From coefficients to values at the n-th roots of unity, in bit-reversed order.
  void forward(Vec* a, size_t width) const {
    const Field G = F;
    for (size_t blocks = 1, half = n / 2 * width; blocks < n; blocks *= 2, half /= 2) {
      for (size_t i = 0; i < half; ++i) butterfly(G, a[i], a[half + i], a[half + i]);
      for (size_t b = 1; b < blocks; ++b) butterflies(G, a + 2 * b * half, half, half, by_block_[b]);
    }
    for (size_t i = 0; i < n * width; ++i) a[i] = G.reduced(a[i]);
  }

  // The inverse, times n. The result is not reduced, but mul accepts it.
  void backward(Vec* a, size_t width) const {
    const Field G = F;
    for (size_t half = 1; half < n; half *= 2)
      for (size_t start = 0; start < n; start += 2 * half)
        for (size_t i = 0; i < half; ++i)
          butterflies(G, a + (start + i) * width, half * width, width, by_position_[i * (n / 2 / half)]);
  }

  const size_t n;

 private:
  static void butterfly(const Field& G, Vec& x, Vec& y, Vec wy) {
    y = G.sub(x, wy);
    x = G.add(x, wy);
  }
  static void butterflies(const Field& G, Vec* x, size_t distance, size_t count, Word w) {
    const Vec twiddle = splat(w);
    for (size_t i = 0; i < count; ++i) butterfly(G, x[i], x[distance + i], G.mul(x[distance + i], twiddle));
  }

  const Field F;
  Words by_block_, by_position_;
};
