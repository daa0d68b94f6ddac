// Dense linear algebra over the lanes.

using Vecs = Array<Vec>;
using Words = std::vector<Word>;
constexpr unsigned ALL_LANES = (1u << W) - 1;

inline Vec splat(Vec a) { return a; }
inline size_t vectors_for(size_t words) { return (words + W - 1) / W; }
inline Word* words(Vec* v) { return reinterpret_cast<Word*>(v); }
inline const Word* words(const Vec* v) { return reinterpret_cast<const Word*>(v); }
inline Vec load(const Word* from) {
  Vec a;
  std::memcpy(&a.v, from, sizeof a);
  return a;
}
inline void store(Word* to, Vec a) { std::memcpy(to, &a.v, sizeof a); }
inline Vec constant(const Field& F, u64 a) { return splat(F.in(a)); }

inline Vec power(const Field& F, Vec a, u64 e) {
  Vec r = constant(F, 1);
  for (; e; a = F.mul(a, a)) {
    if (e & 1) r = F.mul(r, a);
    if (!(e >>= 1)) break;
  }
  return r;
}
inline Vec inverse(const Field& F, Vec a) { return power(F, a, F.p - 2); }

// With one inversion. Returns the lanes in which no entry is zero.
inline unsigned invert_all(const Field& F, const Vecs& a, Vecs& inverses) {
  Vec product = constant(F, 1);
  for (size_t i = 0; i < a.size(); ++i) inverses[i] = product, product = F.mul(product, a[i]);
  const unsigned lanes = nonzero(product);
  product = inverse(F, product);
  for (size_t i = a.size(); i--;) inverses[i] = F.mul(inverses[i], product), product = F.mul(product, a[i]);
  return lanes;
}

inline Vec random_vector(const Field& F, Random& random) {
  Vec a = splat(0);
  for (int l = 0; l < W; ++l) a.v[l] = F.in(random.unit(F.p));
  return a;
}

// Rows padded to whole vectors.
inline Vecs import_rows(const Field& field, View a) {
  const Field F = field;
  const size_t width = vectors_for(a.columns);
  Vecs rows(a.rows * width);
  for (size_t i = 0; i < a.rows; ++i) {
    Word* row = words(rows.data() + i * width);
    const u64* const in = a.data + i * a.columns;
    for (size_t j = 0, end = a.columns; j < end; ++j) row[j] = F.in(in[j]);
  }
  return rows;
}
inline Matrix export_rows(const Field& field, const Vecs& rows, size_t count, size_t columns) {
  const Field F = field;
  Matrix a(count, columns);
  for (size_t i = 0; i < count; ++i) {
    const Word* row = words(rows.data() + i * vectors_for(columns));
    u64* const out = a.data.data() + i * columns;
    for (size_t j = 0; j < columns; ++j) out[j] = F.out(row[j]);
  }
  return a;
}

inline u64 sum_of_lanes(const Field& F, Vec a) {
  u64 sum = 0;
  for (int l = 0; l < W; ++l) sum = F.add(sum, F.out(a.v[l]));
  return sum;
}

// A sum of any number of products.
class Dot {
 public:
  explicit Dot(const Field& field) : F(field), sum_(Field::start()) {}
  void add(Vec a, Vec b) {
    if (++terms_ > Field::MAX_TERMS) {
      const Vec so_far = value();
      sum_ = Field::start(), terms_ = 2;
      Field::accumulate(sum_, so_far, constant(F, 1));
    }
    Field::accumulate(sum_, a, b);
  }
  Vec value() const { return F.finish(sum_); }

 private:
  const Field& F;
  Accumulator sum_;
  int terms_ = 0;
};

// to[i] += c from[i], for whole vectors that cover i < length.
inline void add_multiple(const Field& field, Word* to, Word c, const Word* from, size_t length) {
  const Field F = field;
  for (size_t i = 0; i < length; i += W) store(to + i, F.muladd(splat(c), load(from + i), load(to + i)));
}

// out[i out_step] = sum_m shared[m shared_step] own[i own_step + m term_step], for i < N, plus its
// old value if ADD. N sums in flight hide the latency of the accumulator.
template <int N, bool ADD, class Own>
[[gnu::always_inline]] inline void dot_tile(const Field& F, size_t terms, const Vec* shared, ptrdiff_t shared_step,
                     const Own* own, ptrdiff_t own_step, ptrdiff_t term_step, Vec* out,
                     ptrdiff_t out_step) {
  Vec total[N] = {};
  size_t m = 0;
  do {
    const bool first = m == 0;
    Accumulator sums[N];
    for (int i = 0; i < N; ++i) sums[i] = Field::start();
    for (const size_t end = std::min<size_t>(terms, m + Field::MAX_TERMS); m < end; ++m) {
      const Vec a = shared[ptrdiff_t(m) * shared_step];
      const Own* b = own + ptrdiff_t(m) * term_step;
      for (int i = 0; i < N; ++i) Field::accumulate(sums[i], a, splat(b[i * own_step]));
    }
    for (int i = 0; i < N; ++i)
      total[i] = first ? F.finish(sums[i]) : F.reduced(F.add(total[i], F.finish(sums[i])));
  } while (m < terms);
  for (int i = 0; i < N; ++i)
    out[i * out_step] = ADD ? F.reduced(F.add(out[i * out_step], total[i])) : total[i];
}

// The same for i < count.
template <bool ADD, class Own>
inline void dots(const Field& F, size_t count, size_t terms, const Vec* shared, ptrdiff_t shared_step,
                 const Own* own, ptrdiff_t own_step, ptrdiff_t term_step, Vec* out, ptrdiff_t out_step) {
  ptrdiff_t i = 0;
  for (; i + 4 <= ptrdiff_t(count); i += 4)
    dot_tile<4, ADD>(F, terms, shared, shared_step, own + i * own_step, own_step, term_step,
                     out + i * out_step, out_step);
  if (count & 2) {
    dot_tile<2, ADD>(F, terms, shared, shared_step, own + i * own_step, own_step, term_step,
                     out + i * out_step, out_step);
    i += 2;
  }
  if (count & 1)
    dot_tile<1, ADD>(F, terms, shared, shared_step, own + i * own_step, own_step, term_step,
                     out + i * out_step, out_step);
}

// c += a b. The rows of a are `stride` words apart, and those of c `c_stride` vectors; b has rows of
// `width` vectors.
inline void add_product(const Field& field, const Word* a, size_t stride, size_t rows, size_t inner,
                        const Vec* b, size_t width, Vec* c, size_t c_stride) {
  const Field F = field;
  in_runs<TILE_COLUMNS>(width, [&](auto columns, size_t j) MCT_INLINE {
    in_runs<TILE_ROWS>(rows, [&](auto size, size_t i) MCT_INLINE {
      constexpr int R = size, C = decltype(columns)::value;
      Sums<R * C> sums(F);
      sums.add_terms(inner, [&](size_t m) MCT_INLINE {
        unrolled<R * C>([&](int s) MCT_INLINE { sums.add(s, splat(a[(i + s / C) * stride + m]), b[m * width + j + s % C]); });
      });
      unrolled<R * C>([&](int s) MCT_INLINE {
        Vec& entry = c[(i + s / C) * c_stride + j + s % C];
        sums.add(s, entry, splat(Word(1))), entry = sums[s];
      });
    });
  });
}

inline Matrix product(const Field& F, View a, View b, Poll& poll) {
  const Vecs left = import_rows(F, a), right = import_rows(F, b);
  const size_t stride = vectors_for(a.columns), width = vectors_for(b.columns);
  Vecs c(a.rows * width);
  for (size_t i = 0; i < a.rows; i += 32) {
    poll();
    add_product(F, words(left.data() + i * stride), stride * W, std::min<size_t>(32, a.rows - i),
                a.columns, right.data(), width, c.data() + i * width, width);
  }
  return export_rows(F, c, a.rows, b.columns);
}

// Row by row, skipping zeros: the callers' matrices are sparse and nearly reduced already.
inline Matrix reduced_echelon_form(const Field& field, View a, Poll& poll) {
  struct Pivot {
    size_t column;
    Vec* row;
    std::vector<unsigned> support;
  };
  const Field F = field;
  const size_t width = vectors_for(a.columns);
  Vecs m = import_rows(F, a);
  std::vector<Pivot> pivots;
  const auto find_support = [width](Pivot& pivot) {
    pivot.support.clear();
    for (size_t k = 0; k < width; ++k)
      if (nonzero(pivot.row[k])) pivot.support.push_back(unsigned(k));
  };
  const auto clear = [&F](Vec* row, const Pivot& pivot) {
    const Word c = words(row)[pivot.column];
    if (c == 0) return;
    const Vec minus = F.neg(splat(c)), *const from = pivot.row;
    for (unsigned k : pivot.support) row[k] = F.muladd(minus, from[k], row[k]);
  };
  for (size_t i = 0; i < a.rows; ++i) {
    poll();
    Pivot pivot{0, &m[i * width], {}};
    for (const Pivot& earlier : pivots) clear(pivot.row, earlier);
    find_support(pivot);
    if (pivot.support.empty()) continue;
    pivot.column = pivot.support[0] * W + __builtin_ctz(nonzero(pivot.row[pivot.support[0]]));
    if (const u64 lead = F.out(words(pivot.row)[pivot.column]); lead != 1) {
      const Vec unit = constant(F, F.inv(lead));
      for (unsigned k : pivot.support) pivot.row[k] = F.mul(pivot.row[k], unit);
    }
    pivots.push_back(std::move(pivot));
  }
  // Each row is zero in the pivot columns of earlier rows; clear the later ones, last row first.
  for (size_t i = pivots.size(); i--;) {
    poll();
    for (size_t later = i + 1; later < pivots.size(); ++later) clear(pivots[i].row, pivots[later]);
    find_support(pivots[i]);
  }
  std::sort(pivots.begin(), pivots.end(), [](const Pivot& x, const Pivot& y) { return x.column < y.column; });
  Matrix result(pivots.size(), a.columns);
  for (size_t i = 0; i < result.rows; ++i) {
    u64* const out = &result.data[i * a.columns];
    const Word* const row = words(pivots[i].row);
    for (size_t j = 0, end = a.columns; j < end; ++j) out[j] = F.out(row[j]);
  }
  return result;
}
