// From a first-order system to its scalar equation, modulo one prime.

class Elimination {
 public:
  Elimination(const Field& field, const EulerSystem& system, u64 seed, size_t threads, Workspace& workspace, Poll& poll)
      : F(field), system_(system), random_(seed), threads_(threads), workspace_(workspace), poll_(poll),
        derivatives_(F, system, threads, workspace, poll) {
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

 private:
  static constexpr size_t SPARE = 4;
  size_t order() const { return pivots_.size(); }

  // Checks all coordinates, at enough points that a false relation passes with odds below 2^-64.
  bool holds(const std::vector<Words>& c) {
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
      Vecs sums(vectors_for(system_.size) * W);
      in_parallel(sums.size() / W, length > 1000 ? threads_ : 1, poll_, [&](size_t k, size_t, Poll& poll) {
        for (size_t i = 0; i < c.size(); ++i) {
          poll();
          Vec value[W];
          dots<false>(F, W, numerators_[i].length, at.powers(), 1, words(numerators_[i][k]), 1, W, value, 1);
          for (size_t l = 0; l < W; ++l) sums[k * W + l] = F.muladd(value[l], weights[i], sums[k * W + l]);
        }
      });
      for (const Vec& sum : sums)
        if (nonzero(sum) & lanes) return false;
      wanted -= __builtin_popcount(lanes);
    }
    return true;
  }

  void next() {
    if (!numerators_.empty()) derivatives_.advance();
    numerators_.push_back(derivatives_.numerators());
    poles_.push_back(derivatives_.poles());
    longest_ = std::max(longest_, numerators_.back().length);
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
      const double memory = r * r * n * sizeof(Vec), total = points + W * n * threads_ / 2.0;
      const double span = CosetSolver::span(F, n), folds = 0.5 * longest_ / span;
      const double entry = 10 * folds + 5 * std::log2(span) + (memory > 8e5 ? 5 : 0) + (memory > 8e6 ? 5 : 0);
      const double cost = total * (r * r * (4 * r / 3 + 30 + entry) + (6 * r + 80.0 / n) * total / n + 3000);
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
    Samples samples(F, transform, order() + 1, threads_);
    CosetSolver solver(F, transform, numerators_, poles_, pivots_, factors_, &powers, threads_, workspace_);
    if (!sample(samples, solver, shape.length + SPARE)) return {};
    std::vector<Words> c = samples.polynomials(nullptr, poll_);
    for (const Words& ci : c)
      if (ci.size() > shape.length) return {};
    if (c.back().empty()) return {};
    const u64 unit = F.inv(F.out(c.back().back()));
    for (Words& ci : c) scale(F, ci, unit);
    return holds(c) ? c : std::vector<Words>();
  }

  // A bound on the degrees of the c_i, by Cramer's rule, and an estimate of them. The estimate
  // takes the minors to have no worse poles than the worst v_i, as when the residues have rank 1.
  std::pair<size_t, size_t> degrees() const {
    ptrdiff_t bound = 0, shared = 0;
    for (size_t i = 0; i <= order(); ++i) {
      size_t length = 0;
      for (size_t k : pivots_) length = std::max(length, numerators_[i].length_of(k));
      bound += length;
    }
    for (size_t j = 0; j < factors_.size(); ++j) {
      ptrdiff_t most = 0, sum = 0;
      for (const std::vector<int>& poles : poles_) most = std::max<ptrdiff_t>(most, poles[j]), sum += poles[j];
      bound += most * (factors_[j].size() - 1), shared += sum * (factors_[j].size() - 1);
    }
    return {bound, std::max(bound - shared, bound / 16)};
  }

  std::vector<Words> by_fractions(size_t guess) {
    const auto [largest, likely] = degrees();
    const size_t bound = 2 * largest;
    size_t points = guess ? guess : std::min(bound, likely * 9 / 4), spare = SPARE;
    const Transform transform(F, coset_size(points));
    Samples samples(F, transform, order(), threads_);
    CosetSolver solver(F, transform, numerators_, poles_, pivots_, factors_, nullptr, threads_, workspace_);
    for (int failures = 0; failures < 3; points = std::min(bound, samples.points() * 4 / 3 + 1)) {
      const bool enough = sample(samples, solver, points + 2 * spare);
      std::vector<Words> c = samples.fractions(spare, random_, poll_);
      if (!c.empty() && holds(c)) return c;
      if (!c.empty()) spare *= 2;
      failures += !enough || points >= bound;
    }
    return {};
  }

  // Solve at random cosets until there are `points` samples.
  bool sample(Samples& samples, CosetSolver& solver, size_t points) {
    for (size_t stalled = 0; samples.points() < points;) {
      const size_t before = samples.points(), count = (points - before - 1) / solver.points() + 1;
      std::vector<Samples::Batch> batches(count);
      for (Samples::Batch& batch : batches) batch.z = solver.random_cosets(random_);
      in_parallel(count, threads_, poll_, [&](size_t i, size_t worker, Poll& poll) {
        solver.solve(batches[i], worker, poll);
      });
      for (Samples::Batch& batch : batches) samples.add(std::move(batch));
      stalled = samples.points() > before ? 0 : stalled + count;
      if (stalled > 64) return false;
    }
    return true;
  }

  const Field& F;
  const EulerSystem& system_;
  Random random_;
  const size_t threads_;
  Workspace& workspace_;
  Poll& poll_;
  Derivatives derivatives_;
  std::vector<Words> factors_;
  // Indexed by the order of the derivative, then the coordinate or the factor.
  std::vector<Strips> numerators_;
  std::vector<std::vector<int>> poles_;
  std::vector<size_t> pivots_;
  size_t longest_ = 0;
};
