// The relation among the vectors v_0, ..., v_r at all points of W cosets.

class CosetSolver {
 public:
  // v_i is numerators[i] over the factors to the powers poles[i]; `pivots` are r coordinates with
  // a regular minor. Without `powers` the samples are the c_i/c_r; with them, the cofactors times
  // these powers of the factors.
  CosetSolver(const Field& field, const Transform& transform, const std::vector<std::vector<Words>>& numerators,
              const std::vector<std::vector<int>>& poles, const std::vector<size_t>& pivots,
              const std::vector<Words>& factors, const std::vector<int>* powers)
      : F(field), transform_(transform), poles_(poles), factors_(factors), powers_(powers), r_(pivots.size()),
        tiles_((r_ + TILE - 1) / TILE), stride_(tiles_ * TILE + 1), size_((r_ + 1) * stride_ | 1) {
    for (size_t i = 0; i <= r_; ++i)
      for (size_t first = 0; first < r_; first += TILE) {
        Words& tile = packed_.emplace_back();
        for (size_t k = first; k < std::min(first + TILE, r_); ++k) {
          const Words& c = numerators[i][pivots[k]];
          tile.resize(std::max(tile.size(), c.size() * TILE));
          for (size_t e = 0; e < c.size(); ++e) tile[e * TILE + k - first] = c[e];
          longest_ = std::max(longest_, c.size());
        }
      }
    for (const Words& f : factors) longest_ = std::max(longest_, f.size());
  }

  // Fills in the batch, given its z.
  void solve(Samples::Batch& batch, Vecs& matrices, Poll& poll) const {
    const size_t n = transform_.n, outputs = powers_ ? r_ + 1 : r_, count = factors_.size();
    const CosetEvaluator at(F, transform_, batch.z, longest_);
    matrices.resize((n + 1) * size_);
    evaluate(at, matrices, poll);
    Vecs x(r_ + 1), f(count * n), inverses(count);
    for (size_t k = 0; k < count; ++k) at.evaluate(factors_[k], &f[k * n]);
    batch.lanes = ALL_LANES, batch.values = Vecs(n * outputs);
    KernelSolver solver(F, r_);
    for (size_t j = 0; j < n; ++j) {
      poll();
      Vec unit = constant(F, 1);
      for (size_t k = 0; k < count; ++k) inverses[k] = unit, unit = F.mul(unit, f[k * n + j]);
      batch.lanes &= solver.solve(&matrices[j * size_], stride_, &matrices[(j + 1) * size_], x.data(), unit);
      for (size_t k = count; k--;) inverses[k] = F.mul(inverses[k], unit), unit = F.mul(unit, f[k * n + j]);
      // The solver relates the numerators of the v_i; put their denominators back.
      Vec weight = powers_ ? constant(F, 1) : inverse(F, x[r_]);
      for (size_t i = r_ + 1; i--;) {
        for (size_t k = 0; k < count; ++k)
          if (const int e = exponent(i, k)) weight = F.mul(weight, power(F, e > 0 ? f[k * n + j] : inverses[k], std::abs(e)));
        if (i < outputs) batch.values[j * outputs + i] = F.mul(x[i], weight);
      }
    }
  }

 private:
  static constexpr size_t TILE = 4;

  // The power of factor k that takes the weight of v_(i+1) to that of v_i.
  int exponent(size_t i, size_t k) const {
    return i < r_ ? poles_[i][k] - poles_[i + 1][k] : powers_ ? (*powers_)[k] + poles_[r_][k] : 0;
  }

  void evaluate(const CosetEvaluator& at, Vecs& matrices, Poll& poll) const {
    const size_t n = transform_.n, size = size_;
    Vecs tile(n * TILE);
    const Vec* const values = tile.data();
    for (size_t k = 0; k < packed_.size(); ++k) {
      if (k % 16 == 0) poll();
      Vec* const out = &matrices[k / tiles_ * stride_ + k % tiles_ * TILE];
      at.evaluate<TILE>(packed_[k], tile.data(), [out, size](size_t j) {
        for (size_t i = 0; i < TILE; ++i) __builtin_prefetch(out + j * size + i, 1, 2);
      });
      for (size_t j = 0; j < n; ++j)
        for (size_t i = 0; i < TILE; ++i) out[j * size + i] = values[j * TILE + i];
    }
  }

  const Field& F;
  const Transform& transform_;
  const std::vector<std::vector<int>>& poles_;
  const std::vector<Words>& factors_;
  const std::vector<int>* const powers_;
  // Odd strides keep the columns of a matrix, and the matrices, out of each other's cache sets.
  const size_t r_, tiles_, stride_, size_;
  // The coefficients of TILE coordinates of one vector, side by side.
  std::vector<Words> packed_;
  size_t longest_ = 0;
};
