// From a first-order system to its scalar equation, modulo one prime.

class Elimination {
 public:
  Elimination(const Field& field, const EulerSystem& system, u64 seed, Poll& poll)
      : F(field), system_(system), random_(seed), poll_(poll), derivatives_(F, system, poll) {
    for (const Residues& f : system.factors) factors_.push_back(import_polynomial(F, f.data(), f.size()));
  }

  // Empty if the random point that fixes the order was unlucky, or if the points ran out.
  Matrix relation(const Shape& shape) {
    find_order();
    const bool expected = shape.length && shape.order == int(order());
    std::vector<Words> c;
    if (expected && !shape.wronskian.empty()) c = by_wronskian(shape);
    if (c.empty()) c = by_fractions(expected ? 2 * shape.length : 0);
    return c.empty() ? Matrix() : export_polynomials(F, c);
  }

  // Checks all coordinates, at enough points that a false relation passes with odds below 2^-64.
  bool holds(const std::vector<Words>& c) {
    while (numerators_.size() < c.size()) next();
    size_t length = longest_;
    for (const Words& ci : c) length = std::max(length, ci.size());
    const Transform identity(F, 1);
    for (int wanted = F.p >> 30 ? 8 : 64, tries = 0; wanted > 0; ++tries) {
      if (tries > 4096) return false;
      const CosetEvaluator at(F, identity, random_vector(F, random_), length);
      Vecs weights(c.size()), values(factors_.size()), inverses(factors_.size());
      unsigned lanes = ALL_LANES;
      for (size_t j = 0; j < factors_.size(); ++j) {
        at.evaluate(factors_[j], &values[j]);
        inverses[j] = inverse(F, values[j]);
        lanes &= nonzero(values[j]);
      }
      for (size_t i = 0; i < c.size(); ++i) {
        at.evaluate(c[i], &weights[i]);
        for (size_t j = 0; j < factors_.size(); ++j) weights[i] = F.mul(weights[i], power(F, inverses[j], poles_[i][j]));
      }
      for (int k = 0; k < system_.size; ++k) {
        poll_();
        Dot sum(F);
        for (size_t i = 0; i < c.size(); ++i) {
          Vec value;
          at.fold(numerators_[i][k], &value, 1);
          sum.add(value, weights[i]);
        }
        if (nonzero(sum.value()) & lanes) return false;
      }
      wanted -= __builtin_popcount(lanes);
    }
    return true;
  }

 private:
  static constexpr size_t SPARE = 4, TILE = 8;
  size_t order() const { return pivots_.size(); }

  void next() {
    if (!numerators_.empty()) derivatives_.advance();
    numerators_.push_back(derivatives_.numerators());
    poles_.push_back(derivatives_.poles());
    for (const Words& g : numerators_.back()) longest_ = std::max(longest_, g.size());
    for (const Words& f : factors_) longest_ = std::max(longest_, f.size());
  }

  // Differentiate until the vectors are dependent at a random point, and note a regular minor.
  void find_order() {
    const u64 point = random_.unit(F.p);
    const size_t size = system_.size;
    std::vector<Vecs> echelon;
    for (;;) {
      next();
      const Residues value = derivatives_.numerators_at(point);
      Vecs row = import_rows(F, {value.data(), 1, size});
      Word* v = words(row.data());
      for (size_t i = 0; i < order(); ++i) add_multiple(F, v, v[pivots_[i]], words(echelon[i].data()), size);
      size_t k = 0;
      while (k < size && v[k] == 0) ++k;
      if (k == size) return;
      const Vec unit = constant(F, F.neg(F.inv(F.out(v[k]))));
      for (Vec& entry : row) entry = F.mul(entry, unit);
      pivots_.push_back(k), echelon.push_back(row);
    }
  }

  // Larger cosets make interpolation and folding cheaper, but waste points and leave the cache.
  size_t coset_size(size_t points) const {
    const double r = double(order()) + 1;
    size_t best = 1;
    double least = HUGE_VAL;
    for (size_t n = 1; n <= std::min<u64>(MAX_TRANSFORM, F.roots_of_unity()); n *= 2) {
      // One bad point spoils its coset, and the field must have room for distinct cosets.
      if (n > 1 && 64 * r * n > double(F.p)) break;
      const double memory = r * r * n * sizeof(Vec), total = points + W * n / 2.0;
      const double entry = 2.5 * longest_ / n + 4 * std::log2(n) + (memory > 8e5 ? 12 : 0) + (memory > 2e7 ? 12 : 0);
      const double cost = total * (r * r * (4 * r / 3 + 30 + entry) + (4 * r + 80.0 / n) * total / n + 3000);
      if (cost < least && memory < 3e8) least = cost, best = n;
    }
    return best;
  }

  // With the Wronskian's spurious factors known, the cofactors are the coefficients themselves.
  std::vector<Words> by_wronskian(const Shape& shape) {
    std::vector<int> powers(factors_.size());
    for (size_t j = 0; j < powers.size(); ++j) {
      powers[j] = -shape.wronskian[j];
      for (const std::vector<int>& poles : poles_) powers[j] -= poles[j];
    }
    const Transform transform(F, coset_size(shape.length));
    Samples samples(F, transform, order() + 1);
    if (!sample(samples, transform, shape.length + SPARE, &powers)) return {};
    std::vector<Words> c = samples.polynomials(nullptr, poll_);
    for (const Words& ci : c)
      if (ci.size() > shape.length) return {};
    if (c.back().empty()) return {};
    const u64 unit = F.inv(F.out(c.back().back()));
    for (Words& ci : c) scale(F, ci, unit);
    return holds(c) ? c : std::vector<Words>();
  }

  std::vector<Words> by_fractions(size_t guess) {
    // Cramer's rule bounds the degrees, and so the number of points that can be needed.
    size_t bound = 0;
    for (size_t i = 0; i <= order(); ++i) {
      size_t length = 0;
      for (size_t k : pivots_) length = std::max(length, numerators_[i][k].size());
      bound += length;
    }
    size_t cancelled = 0;
    for (size_t j = 0; j < factors_.size(); ++j) {
      int most = 0;
      for (const std::vector<int>& poles : poles_) most = std::max(most, poles[j]);
      cancelled += most * (factors_[j].size() - 1);
    }
    bound = 2 * (bound + cancelled);
    size_t points = guess ? guess : bound / 4, spare = SPARE;
    const Transform transform(F, coset_size(guess ? guess : bound / 2));
    Samples samples(F, transform, order());
    for (int failures = 0; failures < 3; points = std::min(bound, samples.points() * 3 / 2)) {
      const bool enough = sample(samples, transform, points + 2 * spare, nullptr);
      std::vector<Words> c = samples.fractions(spare, random_, poll_);
      if (!c.empty() && holds(c)) return c;
      if (!c.empty()) spare *= 2;
      failures += !enough || points >= bound;
    }
    return {};
  }

  // Solve at random cosets until there are `points` samples. Without `powers` the samples are the
  // c_i/c_r; with them, the cofactors times these powers of the factors.
  bool sample(Samples& samples, const Transform& transform, size_t points, const std::vector<int>* powers) {
    const size_t n = transform.n, r = order(), entries = r * (r + 1), count = factors_.size();
    const size_t tiles = (entries + count + TILE - 1) / TILE, outputs = powers ? r + 1 : r;
    std::vector<const Words*> polynomials;
    for (size_t k : pivots_)
      for (size_t i = 0; i <= r; ++i) polynomials.push_back(&numerators_[i][k]);
    for (const Words& f : factors_) polynomials.push_back(&f);
    Vecs values(n * tiles * TILE), tile(n * TILE), matrix(tiles * TILE), x(r + 1);
    KernelSolver solver(F, r);
    for (int stalled = 0; samples.points() < points;) {
      Samples::Batch batch{random_vector(F, random_), ALL_LANES, Vecs(n * outputs)};
      const CosetEvaluator at(F, transform, batch.z, longest_);
      for (size_t first = 0; first < polynomials.size(); first += TILE) {
        poll_();
        for (size_t i = 0; i < TILE; ++i)
          at.fold(*polynomials[std::min(first + i, polynomials.size() - 1)], &tile[i], TILE);
        transform.forward(tile.data(), TILE);
        for (size_t j = 0; j < n; ++j)
          for (size_t i = 0; i < TILE; ++i) values[j * matrix.size() + first + i] = tile[j * TILE + i];
      }
      for (size_t j = 0; j < n; ++j) {
        poll_();
        for (size_t i = 0; i < matrix.size(); ++i) matrix[i] = values[j * matrix.size() + i];
        batch.lanes &= solve(solver, matrix.data(), &matrix[entries], powers, x.data());
        for (size_t i = 0; i < outputs; ++i) batch.values[j * outputs + i] = x[i];
      }
      const size_t before = samples.points();
      samples.add(std::move(batch));
      stalled = samples.points() > before ? 0 : stalled + 1;
      if (stalled > 64) return false;
    }
    return true;
  }

  // The relation at one vector of points, where the factors take the values f.
  unsigned solve(KernelSolver& solver, Vec* matrix, const Vec* f, const std::vector<int>* powers, Vec* x) {
    const size_t count = factors_.size(), r = order();
    inverses_.resize(count);
    Vec unit = constant(F, 1);
    for (size_t j = 0; j < count; ++j) inverses_[j] = unit, unit = F.mul(unit, f[j]);
    const unsigned lanes = solver.solve(matrix, x, unit);
    for (size_t j = count; j--;) inverses_[j] = F.mul(inverses_[j], unit), unit = F.mul(unit, f[j]);
    // The solver relates the numerators of the v_i; put their denominators back.
    Vec weight = powers ? constant(F, 1) : inverse(F, x[r]);
    for (size_t i = r + 1; i--;) {
      for (size_t j = 0; j < count; ++j) {
        const int e = i < r ? poles_[i][j] - poles_[i + 1][j] : powers ? (*powers)[j] + poles_[r][j] : 0;
        if (e) weight = F.mul(weight, power(F, e > 0 ? f[j] : inverses_[j], std::abs(e)));
      }
      x[i] = F.mul(x[i], weight);
    }
    return lanes;
  }

  const Field& F;
  const EulerSystem& system_;
  Random random_;
  Poll& poll_;
  Derivatives derivatives_;
  std::vector<Words> factors_;
  // Indexed by the order of the derivative, then the coordinate or the factor.
  std::vector<std::vector<Words>> numerators_;
  std::vector<std::vector<int>> poles_;
  std::vector<size_t> pivots_;
  size_t longest_ = 0;
  Vecs inverses_;
};
