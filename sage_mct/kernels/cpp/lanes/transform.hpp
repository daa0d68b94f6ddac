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
  void forward(Vec* a, size_t width) const { forward(a, n * width, width, 0); }

  // The inverse, times n. The result is not reduced, but mul accepts it.
  void backward(Vec* a, size_t width) const { backward(a, n, width); }

  const size_t n;

 private:
  // Depth first, so that the deeper layers run in the cache, and two layers to a pass.
  void forward(Vec* a, size_t length, size_t width, size_t block) const {
    const Field G = F;
    if (length < 4 * width) {
      if (length > width) butterflies(G, a, width, width, by_block_[block]);
      for (size_t i = 0; i < length; ++i) a[i] = G.reduced(a[i]);
      return;
    }
    const size_t quarter = length / 4;
    const Vec w = splat(by_block_[block]), left = splat(by_block_[2 * block]), right = splat(by_block_[2 * block + 1]);
    const auto pass = [&](auto first, auto last) {
      for (Vec* x = a; x < a + quarter; ++x) {
        Vec x0 = x[0], x1 = x[quarter], x2 = x[2 * quarter], x3 = x[3 * quarter];
        butterfly(G, x0, x2, first ? x2 : G.mul(x2, w)), butterfly(G, x1, x3, first ? x3 : G.mul(x3, w));
        butterfly(G, x0, x1, first ? x1 : G.mul(x1, left)), butterfly(G, x2, x3, G.mul(x3, right));
        if (first) x0 = G.reduced(x0);
        if (last) x0 = G.reduced(x0), x1 = G.reduced(x1), x2 = G.reduced(x2), x3 = G.reduced(x3);
        x[0] = x0, x[quarter] = x1, x[2 * quarter] = x2, x[3 * quarter] = x3;
      }
    };
    if (quarter == width) return pass(std::false_type(), std::true_type());
    // The first block skips its products by 1. It reduces their sum instead, which would double.
    block ? pass(std::false_type(), std::false_type()) : pass(std::true_type(), std::false_type());
    for (size_t i = 0; i < 4; ++i) forward(a + i * quarter, quarter, width, 4 * block + i);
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
  Words by_block_, by_position_;
};
