// Evaluation and interpolation on cosets z·{n-th roots of unity}, one coset a lane. With n = 1 the
// points are arbitrary.

// Evaluates polynomials of bounded length on the cosets of one vector z.
class CosetEvaluator {
 public:
  CosetEvaluator(const Field& field, const Transform& transform, Vec z, size_t length)
      : F(field), transform_(transform), powers_(std::max<size_t>(length, 1)) {
    powers_[0] = constant(F, 1);
    for (size_t e = 1; e < length; ++e)
      powers_[e] = e == 1 ? z : F.mul(powers_[e / 2], powers_[e - e / 2]);
  }

  void evaluate(const Words& c, Vec* out) const {
    const size_t n = transform_.n, length = c.size();
    const Field G = F;
    for (size_t u = 0; u < n; ++u) {
      if (u + n < length)
        dot_tile<1, false>(G, (length - u + n - 1) / n, &powers_[u], n, &c[u], 1, n, out + u, 1);
      else
        out[u] = u < length ? G.mul(splat(c[u]), powers_[u]) : splat(0);
    }
    if (n > 1) transform_.forward(out, 1);
  }
  const Vec* powers() const { return powers_.data(); }

 private:
  const Field& F;
  const Transform& transform_;
  Vecs powers_;
};

inline void trim(Words& c) {
  while (!c.empty() && c.back() == 0) c.pop_back();
}

inline Words import_polynomial(const Field& F, const u64* c, size_t length) {
  Words result(length);
  for (size_t e = 0; e < length; ++e) result[e] = F.in(c[e]);
  trim(result);
  return result;
}

inline Matrix export_polynomials(const Field& F, const std::vector<Words>& polynomials) {
  size_t length = 1;
  for (const Words& c : polynomials) length = std::max(length, c.size());
  Matrix result(polynomials.size(), length);
  for (size_t i = 0; i < result.rows; ++i)
    for (size_t e = 0; e < polynomials[i].size(); ++e) result.data[i * length + e] = F.out(polynomials[i][e]);
  return result;
}

inline void scale(const Field& F, Words& c, u64 factor) {
  const size_t length = c.size();
  c.resize(vectors_for(length) * W);
  for (size_t e = 0; e < length; e += W) store(&c[e], F.mul(load(&c[e]), constant(F, factor)));
  c.resize(length);
}

#include "pade.hpp"

// The values of `count` functions on a growing set of cosets.
class Samples {
 public:
  struct Batch {
    Vec z = {};
    unsigned lanes = 0;
    // Indexed by point, then function.
    Vecs values;
  };

  Samples(const Field& field, const Transform& transform, size_t count, size_t threads = 1)
      : F(field), transform_(transform), count_(count), threads_(threads) {}

  size_t points() const { return nodes_.size() * transform_.n; }

  void add(Batch batch) {
    const Vec node = power(F, batch.z, transform_.n);
    for (int l = 0; l < W; ++l) {
      if (!(batch.lanes >> l & 1)) continue;
      if (seen_.insert(F.out(node.v[l])).second)
        nodes_.push_back(F.out(node.v[l]));
      else
        batch.lanes &= ~(1u << l);
    }
    if (batch.lanes) batches_.push_back(std::move(batch));
  }

  // The interpolating polynomials, each multiplied by `factor` at every point if there is one. Only
  // the first cosets count, if they have `points` points.
  std::vector<Words> polynomials(const Words* factor, Poll& poll, size_t points = PTRDIFF_MAX) const {
    const size_t n = transform_.n, m = std::min(nodes_.size(), points / n + 1), width = vectors_for(n * count_);
    const size_t threads = m * width > 4096 ? threads_ : 1;
    const Residues master = vanishing_polynomial(m, poll);
    // The first node of each batch.
    std::vector<size_t> starts{0};
    while (starts.back() < m) starts.push_back(starts.back() + __builtin_popcount(batches_[starts.size() - 1].lanes));
    Vecs coefficients(m * width), rows(std::min(CHUNK, starts.back()) * width);
    std::vector<Vecs> works(threads);
    for (size_t first = 0, end; first + 1 < starts.size(); first = end) {
      for (end = first; end + 1 < starts.size() && starts[end + 1] - starts[first] <= CHUNK;) ++end;
      in_parallel(end - first, threads, poll, [&](size_t b, size_t worker, Poll& own) {
        own();
        write_rows(batches_[first + b], factor, works[worker], rows.data() + (starts[first + b] - starts[first]) * width);
      });
      add_lagrange_terms(master, starts[first], std::min(m, starts[end]) - starts[first], rows, coefficients, threads, poll);
    }
    std::vector<Words> result(count_);
    in_parallel((count_ + RUN - 1) / RUN, threads, poll, [&](size_t run, size_t, Poll& own) {
      own();
      const size_t first = run * RUN, end = std::min(count_, first + RUN);
      for (size_t i = first; i < end; ++i) result[i].resize(m * n);
      for (size_t b = 0; b < m; ++b)
        for (size_t i = first; i < end; ++i)
          for (size_t u = 0; u < n; ++u) result[i][b * n + u] = words(&coefficients[b * width])[u * count_ + i];
      for (size_t i = first; i < end; ++i) trim(result[i]);
    });
    return result;
  }

  // Numerators, then their common denominator; or nothing, unless `spare` points confirm them.
  std::vector<Words> fractions(size_t spare, Random& random, Poll& poll) const {
    if (points() <= spare) return {};
    const Residues master = vanishing_polynomial(nodes_.size(), poll);
    Words modulus(points() + 1);
    for (size_t b = 0; b < master.size(); ++b) modulus[b * transform_.n] = F.in(master[b]);
    const Words mixed = mixture(random).polynomials(nullptr, poll)[0];
    const Pade pade(F, modulus, mixed, spare, poll);
    const Words& denominator = pade.denominator;
    if (denominator.empty()) return {};
    // In a large field no numerator is longer than that of the mixture, and all points confirm that one.
    const size_t length = F.p >> 30 ? pade.numerator_length : points() + 1 - denominator.size() - spare;
    std::vector<Words> result = polynomials(&denominator, poll, F.p >> 30 ? length + spare : points());
    for (const Words& c : result)
      if (c.size() > length) return {};
    result.push_back(denominator);
    return result;
  }

 private:
  static constexpr size_t CHUNK = 96, STRIPS = 4 * TILE_COLUMNS, RUN = 16;

  // A random combination of the functions has their common denominator.
  Samples mixture(Random& random) const {
    Words weights(count_);
    for (Word& w : weights) w = F.in(random.unit(F.p));
    Samples mixed(F, transform_, 1);
    for (const Batch& batch : batches_) {
      Vecs values(transform_.n);
      for (size_t j = 0; j < values.size(); ++j)
        dots<false>(F, 1, count_, batch.values.data() + j * count_, 1, weights.data(), 0, 1, &values[j], 0);
      mixed.add({batch.z, batch.lanes, values});
    }
    return mixed;
  }

  // One row for each lane of the batch.
  void write_rows(const Batch& batch, const Words* factor, Vecs& work, Vec* rows) const {
    const size_t n = transform_.n, width = vectors_for(n * count_);
    work.resize(width * W);
    std::copy_n(batch.values.data(), n * count_, work.data());
    if (factor) {
      Vecs multiplier(n);
      CosetEvaluator(F, transform_, batch.z, factor->size()).evaluate(*factor, multiplier.data());
      for (size_t j = 0; j < n; ++j)
        for (size_t i = 0; i < count_; ++i) work[j * count_ + i] = F.mul(work[j * count_ + i], multiplier[j]);
    }
    if (n > 1) untwist(work, batch.z);
    for (size_t k = 0; k < width; ++k) {
      Vec square[W];
      unrolled<W>([&](int l) MCT_INLINE { square[l] = work[k * W + l]; });
      transpose(square);
      for (size_t l = 0, row = 0; l < W; ++l)
        if (batch.lanes >> l & 1) rows[row++ * width + k] = square[l];
    }
  }

  // Writing a polynomial as sum_u s^u P_u(s^n), go from its values on a coset to the P_u(z^n).
  void untwist(Vecs& values, Vec z) const {
    transform_.backward(values.data(), count_);
    const Vec step = inverse(F, z);
    Vec twist = constant(F, F.inv(transform_.n));
    for (size_t u = 0; u < transform_.n; ++u, twist = F.mul(twist, step))
      for (size_t i = 0; i < count_; ++i) values[u * count_ + i] = F.reduced(F.mul(values[u * count_ + i], twist));
  }

  // Of the first `count` nodes.
  Residues vanishing_polynomial(size_t count, Poll& poll) const {
    Words c(count + 2 * W);
    Word* const top = &c[count];
    top[0] = F.in(1);
    for (size_t k = 0; k < count; ++k) {
      poll();
      add_multiple(F, top - k - 1, F.in(F.neg(nodes_[k])), top - k, k + 1);
    }
    Residues result(count + 1);
    for (size_t e = 0; e <= count; ++e) result[e] = F.out(c[e]);
    return result;
  }

  // Add to `coefficients` the rows, times the Lagrange polynomials of `count` nodes from `first` on.
  void add_lagrange_terms(const Residues& master, size_t first, size_t count, const Vecs& rows,
                          Vecs& coefficients, size_t threads, Poll& poll) const {
    const size_t m = master.size() - 1, span = vectors_for(count), width = coefficients.size() / m;
    const Vecs nodes = import_rows(F, {&nodes_[first], 1, count});
    Vecs basis(m * span), slope(span);
    for (size_t b = m; b--;)
      for (size_t k = 0; k < span; ++k) {
        const Vec above = b + 1 < m ? basis[(b + 1) * span + k] : splat(0);
        basis[b * span + k] = F.muladd(above, nodes[k], constant(F, master[b + 1]));
        slope[k] = F.muladd(slope[k], nodes[k], basis[b * span + k]);
      }
    for (Vec& s : slope) s = inverse(F, s);
    for (size_t b = 0; b < m; ++b)
      for (size_t k = 0; k < span; ++k) basis[b * span + k] = F.mul(basis[b * span + k], slope[k]);
    // Several strips at a time, so that each row of the result is written in runs.
    in_parallel((width + STRIPS - 1) / STRIPS, threads, poll, [&](size_t group, size_t, Poll& own) {
      own();
      const size_t start = group * STRIPS, strips = std::min(STRIPS, width - start);
      Vecs strip(count * strips);
      for (size_t l = 0; l < count; ++l) std::copy_n(&rows[l * width + start], strips, &strip[l * strips]);
      for (size_t b = 0; b < m; b += 24)
        add_product(F, words(&basis[b * span]), span * W, std::min<size_t>(24, m - b), count, strip.data(), strips,
                    &coefficients[b * width + start], width);
    });
  }

  const Field& F;
  const Transform& transform_;
  const size_t count_, threads_;
  std::vector<Batch> batches_;
  Residues nodes_;
  std::unordered_set<u64> seen_;
};

// Samples at given points, which must be distinct; a row of `values` belongs to each.
inline Samples samples_at(const Field& F, const Transform& identity, const Residues& nodes, View values) {
  Samples samples(F, identity, values.columns);
  for (size_t first = 0; first < nodes.size(); first += W) {
    Samples::Batch batch{splat(0), 0, Vecs(values.columns)};
    for (size_t l = 0; l < W && first + l < nodes.size(); ++l) {
      batch.lanes |= 1u << l;
      batch.z.v[l] = F.in(nodes[first + l]);
      for (size_t i = 0; i < values.columns; ++i) batch.values[i].v[l] = F.in(values.at(first + l, i));
    }
    samples.add(std::move(batch));
  }
  if (samples.points() != nodes.size()) throw std::invalid_argument("the nodes must be distinct");
  return samples;
}
