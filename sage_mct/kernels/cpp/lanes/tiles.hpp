// Sums of products that stay in registers together, so that each operand that is loaded serves
// several of them.

// An accumulator takes two of the 32 or 16 vector registers, or four integer ones.
constexpr int TILE_ROWS = W == 8 ? 3 : W == 4 ? 2 : 1, TILE_COLUMNS = W == 8 ? 3 : 2;

#define MCT_INLINE __attribute__((always_inline))

template <class Body, int... I>
MCT_INLINE inline void unrolled(Body&& body, std::integer_sequence<int, I...>) {
  (body(std::integral_constant<int, I>()), ...);
}

// body(i) for i < N, where i is a constant to the compiler.
template <int N, class Body>
MCT_INLINE inline void unrolled(Body&& body) {
  unrolled(body, std::make_integer_sequence<int, N>());
}

// body(size, first) on runs of N indices below `count`, and on one shorter run.
template <int N, class Body>
MCT_INLINE inline void in_runs(size_t count, Body&& body) {
  size_t first = 0;
  for (; first + N <= count; first += N) body(std::integral_constant<int, N>(), first);
  unrolled<N - 1>([&](auto i) MCT_INLINE {
    if (count - first == size_t(i + 1)) body(std::integral_constant<int, i + 1>(), first);
  });
}

template <int N>
class Sums {
 public:
  MCT_INLINE explicit Sums(const Field& field) : F(field) {
    unrolled<N>([&](int i) MCT_INLINE { sums_[i] = Field::start(); });
  }

  MCT_INLINE void add(int i, Vec a, Vec b) { Field::accumulate(sums_[i], a, b); }
  MCT_INLINE Vec operator[](int i) const { return F.finish(sums_[i]); }

  // Calls term(m) for m < count, which may add one product to each sum. Beside these, a sum has
  // room for SPARE products.
  template <class Term>
  MCT_INLINE void add_terms(size_t count, Term&& term) {
    for (size_t m = 0;;) {
      for (const size_t end = std::min(count, m + Field::MAX_TERMS - SPARE); m < end; ++m) term(m);
      if (__builtin_expect(m == count, 1)) return;
      unrolled<N>([&](int i) MCT_INLINE {
        const Vec so_far = (*this)[i];
        sums_[i] = Field::start();
        add(i, so_far, splat(Word(1)));
      });
    }
  }

 private:
  static constexpr size_t SPARE = TILE_ROWS + 1;
  const Field& F;
  Accumulator sums_[N];
};
