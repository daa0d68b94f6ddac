// The vectors v_i = t^i (d/dt)^i a of an Euler system, by v_(i+1) = theta v_i + v_i N/d - i v_i.
// The lanes run over the coordinates.

class Derivatives {
 public:
  Derivatives(const Field& field, const EulerSystem& system, Poll& poll)
      : F(field), system_(system), poll_(poll), size_(system.size), width_(vectors_for(size_)),
        current_(import_rows(F, {system.element.data(), system.element.size() / size_, size_})),
        poles_(system.element_poles), denominator_{1} {
    for (size_t j = 0; j < system.factors.size(); ++j) {
      Residues slope = system.factors[j];
      for (size_t e = 0; e < slope.size(); ++e) slope[e] = F.mul(slope[e], euler(e));
      slopes_.push_back(times_denominator(slope, j));
    }
    denominator_ = times_denominator(denominator_, system.factors.size());
    matrix_ = import_rows(F, {system.numerator.data(), system.numerator.size() / size_, size_});
    length_ = std::max(matrix_.size() / (size_ * width_), denominator_.size());
    size_t n = 16;
    while (n < 2 * length_) n *= 2;
    if (length_ <= 3 || n > std::min<u64>(MAX_TRANSFORM, F.roots_of_unity())) n = 0;
    matrix_.resize(std::max(n, length_) * size_ * width_);
    if (n) {
      transform_ = std::make_unique<Transform>(F, n);
      transform_->forward(matrix_.data(), size_ * width_);
    }
  }

  // The current vector is these polynomials over the product of the factors to the powers poles().
  std::vector<Words> numerators() const {
    std::vector<Words> result(size_, Words(current_.size() / width_));
    for (size_t k = 0; k < size_; ++k) {
      for (size_t e = 0; e < result[k].size(); ++e) result[k][e] = words(&current_[e * width_])[k];
      trim(result[k]);
    }
    return result;
  }
  const std::vector<int>& poles() const { return poles_; }

  Residues numerators_at(u64 point) const {
    Vecs value(width_);
    for (size_t e = current_.size() / width_; e--;)
      for (size_t k = 0; k < width_; ++k) value[k] = F.muladd(value[k], constant(F, point), current_[e * width_ + k]);
    return export_rows(F, value, 1, size_).data;
  }

  void advance() {
    // With g the numerators, the new ones are g N + d theta(g) + u g, over d times the old denominator.
    Residues u(denominator_.size());
    for (size_t e = 0; e < u.size(); ++e) {
      u[e] = F.mul(denominator_[e], F.of(-index_));
      for (size_t j = 0; j < poles_.size(); ++j) u[e] = F.muladd(slopes_[j][e], F.of(-poles_[j]), u[e]);
    }
    current_ = transform_ ? step_by_transform(u) : step_by_convolution(u);
    ++index_;
    while (current_.size() > width_ && is_zero(&current_[current_.size() - width_], width_))
      current_.resize(current_.size() - width_);
    // Apparent singularities cancel at each step; without this the degrees grow far faster.
    for (size_t j = 0; j < poles_.size(); ++j) {
      poles_[j] += system_.multiplicities[j];
      while (poles_[j] > 0 && cancel(system_.factors[j])) --poles_[j];
    }
  }

 private:
  u64 euler(size_t e) const { return F.reduce(u128(system_.q) * e); }

  // c d, divided by the factor number `omitted` if there is one.
  Residues times_denominator(Residues c, size_t omitted) const {
    for (size_t j = 0; j < system_.factors.size(); ++j)
      for (int m = j == omitted; m < system_.multiplicities[j]; ++m) c = F.product(c, system_.factors[j]);
    return c;
  }

  static bool is_zero(const Vec* row, size_t count) {
    for (size_t k = 0; k < count; ++k)
      if (nonzero(row[k])) return false;
    return true;
  }

  Vecs step_by_convolution(const Residues& u) {
    const size_t length = current_.size() / width_;
    Vecs result((length + length_ - 1) * width_);
    for (size_t k = 0; k < length_; ++k) {
      poll_();
      Vec* out = &result[k * width_];
      add_product(F, words(current_.data()), width_ * W, length, size_, &matrix_[k * size_ * width_], width_, out);
      for (size_t e = 0; e < length && k < u.size(); ++e)
        add_multiple(F, words(out + e * width_), F.in(F.muladd(denominator_[k], euler(e), u[k])),
                     words(&current_[e * width_]), size_);
    }
    return result;
  }

  // Cuts g into blocks, so that one short transform of the matrix serves every step.
  Vecs step_by_transform(const Residues& u) {
    const size_t n = transform_->n, length = current_.size() / width_, block = n - length_ + 1;
    const size_t blocks = (length + block - 1) / block, row = blocks * width_;
    Vecs g(n * row), out(n * row), scalars(n);
    for (size_t e = 0; e < length; ++e)
      for (size_t k = 0; k < width_; ++k) {
        const size_t at = e % block * row + e / block * width_ + k;
        g[at] = current_[e * width_ + k];
        out[at] = F.mul(g[at], constant(F, euler(e)));
      }
    for (size_t e = 0; e < u.size(); ++e) scalars[e].v[0] = F.in(denominator_[e]), scalars[e].v[1] = F.in(u[e]);
    transform_->forward(g.data(), row), transform_->forward(out.data(), row), transform_->forward(scalars.data(), 1);
    for (size_t j = 0; j < n; ++j) {
      poll_();
      const Vec d = splat(scalars[j].v[0]), v = splat(scalars[j].v[1]);
      for (size_t k = j * row; k < (j + 1) * row; ++k) out[k] = F.muladd(out[k], d, F.mul(g[k], v));
      add_product(F, words(&g[j * row]), width_ * W, blocks, size_, &matrix_[j * size_ * width_], width_, &out[j * row]);
    }
    transform_->backward(out.data(), row);
    Vecs result((length + length_ - 1) * width_);
    const Vec unit = constant(F, F.inv(n));
    for (size_t b = 0; b < blocks; ++b)
      for (size_t j = 0; j < n && (b * block + j) * width_ < result.size(); ++j)
        for (size_t k = 0; k < width_; ++k) {
          Vec& target = result[(b * block + j) * width_ + k];
          target = F.reduced(F.add(target, F.mul(out[j * row + b * width_ + k], unit)));
        }
    return result;
  }

  // Divide the numerators by a monic factor, if it divides them all.
  bool cancel(const Residues& factor) {
    const size_t degree = factor.size() - 1, length = current_.size() / width_;
    if (length <= degree) return false;
    Vecs minus(degree), work = current_;
    for (size_t e = 0; e < degree; ++e) minus[e] = constant(F, F.neg(factor[e]));
    // A failure nearly always shows in the first vector of coordinates.
    if (!divide(work.data(), 1, minus) || !divide(work.data() + 1, width_ - 1, minus)) return false;
    current_ = Vecs(&work[degree * width_], (length - degree) * width_);
    return true;
  }

  // Long division in place: the remainder comes to lie below the quotient.
  bool divide(Vec* g, size_t columns, const Vecs& minus) const {
    const size_t degree = minus.size(), length = current_.size() / width_;
    poll_();
    for (size_t e = length - 1; e--;) {
      const size_t first = std::max(e + 1, degree), terms = std::min(length, e + degree + 1) - first;
      dots<true>(F, columns, terms, &minus[degree + e - first], -1, g + first * width_, 1, width_, g + e * width_, 1);
      if (e < degree && !is_zero(g + e * width_, columns)) return false;
    }
    return true;
  }

  const Field& F;
  const EulerSystem& system_;
  Poll& poll_;
  const size_t size_, width_;
  Vecs current_, matrix_;
  std::vector<int> poles_;
  Residues denominator_;
  // d theta(f)/f, for each factor f.
  std::vector<Residues> slopes_;
  size_t length_;
  i64 index_ = 0;
  std::unique_ptr<Transform> transform_;
};
