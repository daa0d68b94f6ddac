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

  // The values of N polynomials with interleaved coefficients, indexed by point, then polynomial.
  // `ahead(j)` is called once for each point, to spread prefetches over the work.
  template <int N, class Ahead>
  void evaluate(const Words& c, Vec* out, Ahead&& ahead) const {
    const size_t n = transform_.n, length = c.size() / N;
    const Field G = F;
    for (size_t u = 0; u < n; ++u) {
      ahead(u);
      if (u + n < length)
        dot_tile<N, false>(G, (length - u + n - 1) / n, &powers_[u], n, &c[u * N], 1, n * N, out + u * N, 1);
      else
        for (int i = 0; i < N; ++i) out[u * N + i] = u < length ? G.mul(splat(c[u * N + i]), powers_[u]) : splat(0);
    }
    if (n > 1) transform_.forward(out, N);
  }
  void evaluate(const Words& c, Vec* out) const {
    evaluate<1>(c, out, [](size_t) {});
  }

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

// to += (c0 + c1 s) from. `from` has zeros on both sides.
inline void add_linear_multiple(const Field& field, Word* to, Word c0, Word c1, const Word* from, size_t length) {
  const Field F = field;
  for (size_t i = 0; i <= length; i += W) {
    const Vec sum = F.add(load(to + i), F.mul(splat(c1), load(from + i - 1)));
    store(to + i, F.muladd(splat(c0), load(from + i), sum));
  }
}

// The monic b such that b a mod m has degree below deg m - deg b - spare, or nothing: Euclid's
// algorithm, stopped at the first large quotient.
inline Words pade_denominator(const Field& F, const Words& modulus, const Words& residue, size_t spare, Poll& poll) {
  const size_t room = vectors_for(modulus.size()) + 3;
  size_t m_length = modulus.size(), a_length = residue.size(), b_length = 1;
  Vecs storage(4 * room);
  Word *m = words(&storage[1]), *a = m + room * W, *b = a + room * W, *previous = b + room * W;
  std::copy(modulus.begin(), modulus.end(), m), std::copy(residue.begin(), residue.end(), a);
  b[0] = F.in(1);
  while (m_length - a_length <= spare) {
    if (a_length == 0) return {};
    poll();
    const u64 unit = F.neg(F.inv(F.out(a[a_length - 1])));
    const size_t degree = m_length - a_length;
    // Two terms of the quotient at a time, which is nearly always all of it.
    for (size_t shift = degree & ~size_t(1);; shift -= 2) {
      const u64 c1 = F.mul(F.out(m[shift + a_length]), unit);
      const u64 c0 = F.mul(F.muladd(c1, F.out((a - 1)[a_length - 1]), F.out(m[shift + a_length - 1])), unit);
      add_linear_multiple(F, m + shift, F.in(c0), F.in(c1), a, a_length);
      add_linear_multiple(F, previous + shift, F.in(c0), F.in(c1), b, b_length);
      if (shift == 0) break;
    }
    while (m_length && m[m_length - 1] == 0) --m_length;
    std::swap(m, a), std::swap(previous, b), std::swap(m_length, a_length);
    b_length += degree;
  }
  Words denominator(b, b + b_length);
  scale(F, denominator, F.inv(F.out(denominator.back())));
  return denominator;
}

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

  // The interpolating polynomials, each multiplied by `factor` at every point if there is one.
  std::vector<Words> polynomials(const Words* factor, Poll& poll) const {
    const size_t n = transform_.n, m = nodes_.size(), width = vectors_for(n * count_);
    const Residues master = vanishing_polynomial(poll);
    Vecs coefficients(m * width), rows(std::min(CHUNK, m) * width), work, multiplier(n);
    size_t done = 0, pending = 0;
    for (const Batch& batch : batches_) {
      poll();
      work = batch.values;
      if (factor) {
        CosetEvaluator(F, transform_, batch.z, factor->size()).evaluate(*factor, multiplier.data());
        for (size_t j = 0; j < n; ++j)
          for (size_t i = 0; i < count_; ++i) work[j * count_ + i] = F.mul(work[j * count_ + i], multiplier[j]);
      }
      if (n > 1) untwist(work, batch.z);
      for (int l = 0; l < W; ++l) {
        if (!(batch.lanes >> l & 1)) continue;
        Word* row = words(rows.data() + pending++ * width);
        for (size_t i = 0; i < work.size(); ++i) row[i] = work[i].v[l];
        if (pending < CHUNK && done + pending < m) continue;
        add_lagrange_terms(master, done, pending, rows, coefficients, poll);
        done += pending, pending = 0;
      }
    }
    std::vector<Words> result(count_, Words(m * n));
    for (size_t first = 0; first < count_; first += 64) {
      poll();
      for (size_t b = 0; b < m; ++b)
        for (size_t i = first; i < std::min(count_, first + 64); ++i)
          for (size_t u = 0; u < n; ++u) result[i][b * n + u] = words(&coefficients[b * width])[u * count_ + i];
    }
    for (Words& c : result) trim(c);
    return result;
  }

  // Numerators, then their common denominator; or nothing, unless `spare` points confirm them.
  std::vector<Words> fractions(size_t spare, Random& random, Poll& poll) const {
    if (points() <= spare) return {};
    const Residues master = vanishing_polynomial(poll);
    Words modulus(points() + 1);
    for (size_t b = 0; b < master.size(); ++b) modulus[b * transform_.n] = F.in(master[b]);
    const Words mixed = mixture(random).polynomials(nullptr, poll)[0];
    Words denominator = pade_denominator(F, modulus, mixed, spare, poll);
    if (denominator.empty()) return {};
    std::vector<Words> result = polynomials(&denominator, poll);
    for (const Words& c : result)
      if (c.size() + denominator.size() + spare > points() + 1) return {};
    result.push_back(denominator);
    return result;
  }

 private:
  static constexpr size_t CHUNK = 96, STRIPS = 4;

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

  // Writing a polynomial as sum_u s^u P_u(s^n), go from its values on a coset to the P_u(z^n).
  void untwist(Vecs& values, Vec z) const {
    transform_.backward(values.data(), count_);
    const Vec step = inverse(F, z);
    Vec twist = constant(F, F.inv(transform_.n));
    for (size_t u = 0; u < transform_.n; ++u, twist = F.mul(twist, step))
      for (size_t i = 0; i < count_; ++i) values[u * count_ + i] = F.reduced(F.mul(values[u * count_ + i], twist));
  }

  Residues vanishing_polynomial(Poll& poll) const {
    Residues c{1};
    for (u64 node : nodes_) {
      poll();
      c.insert(c.begin(), 0);
      for (size_t e = 0; e + 1 < c.size(); ++e) c[e] = F.muladd(c[e + 1], F.neg(node), c[e]);
    }
    return c;
  }

  // Add to `coefficients` the rows, times the Lagrange polynomials of `count` nodes from `first` on.
  void add_lagrange_terms(const Residues& master, size_t first, size_t count, const Vecs& rows,
                          Vecs& coefficients, Poll& poll) const {
    const size_t m = nodes_.size(), span = vectors_for(count), width = coefficients.size() / m;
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
    in_parallel((width + STRIPS - 1) / STRIPS, threads_, poll, [&](size_t group, size_t, Poll& own) {
      own();
      const size_t start = group * STRIPS, strips = std::min(STRIPS, width - start);
      Vec strip[STRIPS][CHUNK];
      for (size_t l = 0; l < count; ++l)
        for (size_t j = 0; j < strips; ++j) strip[j][l] = rows[l * width + start + j];
      for (size_t b = 0; b < m; b += 8)
        for (size_t j = 0; j < strips; ++j)
          dots<true>(F, std::min<size_t>(8, m - b), count, strip[j], 1, words(&basis[b * span]), span * W, 1,
                     &coefficients[b * width + start + j], width);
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
