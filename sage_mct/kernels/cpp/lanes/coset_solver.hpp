// The relation among the vectors v_0, ..., v_r at all points of W cosets.

class CosetSolver {
 public:
  // v_i is numerators[i] over the factors to the powers poles[i]; `pivots` are r coordinates with
  // a regular minor. Without `powers` the samples are the c_i/c_r; with them, the cofactors times
  // these powers of the factors.
  CosetSolver(const Field& field, const Transform& transform, const std::vector<Strips>& numerators,
              const std::vector<std::vector<int>>& poles, const std::vector<size_t>& pivots,
              const std::vector<Words>& factors, const std::vector<int>* powers, size_t threads, Workspace& workspace)
      : F(field), transform_(transform), whole_(F, span(F, transform.n)), numerators_(numerators), poles_(poles),
        factors_(factors), powers_(powers), r_(pivots.size()), size_(r_ * (r_ + 1) | 1), workspace_(workspace),
        matrices_(threads) {
    for (size_t k = 0; k < r_; ++k) {
      places_.resize(std::max(places_.size(), vectors_for(pivots[k] + 1) * W), -1);
      places_[pivots[k]] = int(k);
    }
    for (const Strips& v : numerators) longest_ = std::max(longest_, v.length);
  }

  // The points that one transform reaches. Where the field allows, the W cosets of size n make up
  // one large coset, onto which a long polynomial is folded only once.
  static size_t span(const Field& F, size_t n) { return W * n <= std::min<u64>(MAX_TRANSFORM, F.roots_of_unity()) ? W * n : n; }
  size_t points() const { return W * transform_.n; }

  Vec random_cosets(Random& random) const {
    Vec z = random_vector(F, random);
    for (size_t l = 1; l < whole_.n / transform_.n; ++l) z.v[l] = F.in(F.mul(F.out(z.v[0]), whole_.point(l * transform_.n)));
    return z;
  }

  // Fills in the batch, given its z from random_cosets(). Each worker has a number of its own.
  void solve(Samples::Batch& batch, size_t worker, Poll& poll) {
    const size_t n = transform_.n, outputs = powers_ ? r_ + 1 : r_, count = factors_.size();
    if (!matrices_[worker]) matrices_[worker] = workspace_.take<Vec>((n + 1) * size_);
    evaluate(batch.z, matrices_[worker], poll);
    size_t longest = 0;
    for (const Words& factor : factors_) longest = std::max(longest, factor.size());
    const CosetEvaluator at(F, transform_, batch.z, longest);
    Vecs x(n * (r_ + 1)), f((count + 1) * n);
    for (size_t k = 0; k < count; ++k) at.evaluate(factors_[k], &f[k * n]);
    batch.lanes = ALL_LANES, batch.values = Vecs(n * outputs);
    KernelSolver solver(F, r_);
    for (size_t j = 0; j < n; ++j) {
      poll();
      const Vec divisor = solver.solve(matrices_[worker] + j * size_, &x[j * (r_ + 1)]), minor = x[j * (r_ + 1) + r_];
      batch.lanes &= nonzero(minor);
      f[count * n + j] = powers_ ? divisor : minor;
    }
    Vecs inverses(f.size());
    batch.lanes &= invert_all(F, f, inverses);
    Vecs weights(&inverses[count * n], n);
    // The solver relates the numerators of the v_i; put their denominators back. Most steps repeat the last one.
    Vecs steps(n);
    std::vector<int> exponents(count), last;
    for (size_t i = r_ + 1; i--; last = exponents) {
      for (size_t k = 0; k < count; ++k) exponents[k] = exponent(i, k);
      if (i == r_ || exponents != last) {
        std::fill(steps.begin(), steps.end(), constant(F, 1));
        for (size_t k = 0; k < count; ++k) times_powers(steps, &(exponents[k] > 0 ? f : inverses)[k * n], std::abs(exponents[k]));
      }
      for (size_t j = 0; j < n; ++j) {
        weights[j] = F.mul(weights[j], steps[j]);
        if (i < outputs) batch.values[j * outputs + i] = F.mul(x[j * (r_ + 1) + i], weights[j]);
      }
    }
  }

 private:
  // Matrices of more vectors than this do not stay in any cache until they are solved.
  static constexpr size_t CACHED = (size_t(4) << 20) / sizeof(Vec), AHEAD = CACHED / 16;

  // The power of factor k that takes the weight of v_(i+1) to that of v_i.
  int exponent(size_t i, size_t k) const {
    return i < r_ ? poles_[i][k] - poles_[i + 1][k] : powers_ ? (*powers_)[k] + poles_[r_][k] : 0;
  }

  void times_powers(Vecs& products, const Vec* bases, int e) const {
    for (Vecs squares(bases, products.size()); e; e /= 2)
      for (size_t j = 0; j < products.size(); ++j) {
        if (e % 2) products[j] = F.mul(products[j], squares[j]);
        if (e > 1) squares[j] = F.mul(squares[j], squares[j]);
      }
  }

  // The transforms have a coordinate in each lane, and the matrices a coset.
  void evaluate(Vec z, Vec* matrices, Poll& poll) const {
    const size_t n = transform_.n, size = size_, span = whole_.n, folds = longest_ / span + 1;
    const bool streams = n * size > CACHED;
    std::vector<Transform> cosets;
    Words powers;
    for (size_t l = 0; l < W; l += span / n) {
      cosets.push_back(whole_.shifted(F.out(z.v[l])));
      const u64 y = F.pow(F.out(z.v[l]), span);
      for (u64 m = 0, power = 1; m < folds; ++m, power = F.mul(power, y)) powers.push_back(F.in(power));
    }
    // Vectors that are shorter than a cache line must leave in long runs, so from several strips.
    const size_t strips = places_.size() / W, stride = W * n + 2;
    const size_t group = sizeof(Vec) < 64 ? std::clamp<size_t>(CACHED / 16 / stride, 2, strips + 1) : 1;
    Vecs values(group * stride);
    for (size_t i = 0; i <= r_; ++i)
      for (size_t first = 0; first < strips; first += group) {
        const size_t count = std::min(group, strips - first);
        poll();
        for (size_t k = 0; k < count; ++k) {
          const int* const places = &places_[(first + k) * W];
          if (*std::max_element(places, places + W) < 0) continue;
          Vec* const own = &values[k * stride];
          if (span > n)
            fold<1>(numerators_[i][first + k], numerators_[i].length, powers.data(), folds, own);
          else
            fold<W>(numerators_[i][first + k], numerators_[i].length, powers.data(), folds, own);
          for (size_t c = 0; c < cosets.size(); ++c) cosets[c].forward(own + c * span, 1);
        }
        Vec* out = matrices + i * r_;
        // The next strip is fetched meanwhile.
        const bool last = first + count == strips;
        const Strips& next = numerators_[last && i < r_ ? i + 1 : i];
        const Vec *ahead = next[last ? 0 : first + count], *const end = ahead + std::min(next.length, AHEAD);
        for (size_t j = 0, share = (end - ahead) / n + 1; j < n; ++j, out += size) {
          for (const Vec* stop = ahead + std::min<size_t>(share, end - ahead); ahead < stop;) __builtin_prefetch(ahead++, 0, 2);
          for (size_t k = 0; k < count; ++k) {
            const int* const places = &places_[(first + k) * W];
            Vec square[W];
            unrolled<W>([&](int l) MCT_INLINE { square[l] = values[k * stride + l * n + j]; });
            transpose(square);
            unrolled<W>([&](int l) MCT_INLINE {
              if (places[l] >= 0) streams ? stream(out + places[l], square[l]) : void(out[places[l]] = square[l]);
            });
          }
        }
      }
    end_streams();
  }

  // The polynomials modulo s^span - y, for C values of y. Each has `count` of the `powers`.
  template <int C>
  void fold(const Vec* c, size_t length, const Word* powers, size_t count, Vec* out) const {
    const Field G = F;
    const size_t span = whole_.n, full = length / span, rest = length % span;
    const auto run = [&](size_t begin, size_t end, size_t terms) {
      if (C == 1 && terms < 3) {
        for (size_t u = begin; u < end; ++u)
          out[u] = terms == 2 ? G.muladd(c[span + u], splat(powers[1]), c[u]) : terms ? c[u] : splat(0);
        return;
      }
      in_runs<(C == 1 ? 2 * TILE_COLUMNS : 1)>(end - begin, [&](auto size, size_t first) MCT_INLINE {
        constexpr int N = size * C;
        const size_t u = begin + first;
        Sums<N> sums(G);
        sums.add_terms(terms, [&](size_t m) MCT_INLINE {
          unrolled<N>([&](int s) MCT_INLINE { sums.add(s, splat(powers[s % C * count + m]), c[m * span + u + s / C]); });
        });
        unrolled<N>([&](int s) MCT_INLINE { out[s % C * span + u + s / C] = sums[s]; });
      });
    };
    run(0, rest, full + 1), run(rest, span, full);
  }

  const Field& F;
  const Transform& transform_;
  const Transform whole_;
  const std::vector<Strips>& numerators_;
  const std::vector<std::vector<int>>& poles_;
  const std::vector<Words>& factors_;
  const std::vector<int>* const powers_;
  // An odd size keeps the matrices out of each other's cache sets.
  const size_t r_, size_;
  Workspace& workspace_;
  // For each worker.
  std::vector<Vec*> matrices_;
  // For each coordinate its row in the matrices, or -1.
  std::vector<int> places_;
  size_t longest_ = 0;
};
