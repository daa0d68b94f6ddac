// The vectors v_i = t^i (d/dt)^i a of an Euler system, by v_(i+1) = theta v_i + v_i N/d - i v_i.
// The lanes run over the coordinates.

class Derivatives {
 public:
  Derivatives(const Field& field, const EulerSystem& system, size_t threads, Poll& poll)
      : F(field), system_(system), poll_(poll), threads_(threads), size_(system.size), width_(vectors_for(size_)),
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
    for (size_t j = 0; j < poles_.size(); ++j) poles_[j] += system_.multiplicities[j];
    if (!cancel(1)) cancel(width_);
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
    transform_->forward(scalars.data(), 1);
    const size_t threads = g.size() > 4096 ? threads_ : 1;
    in_parallel(2, threads, poll_, [&](size_t i, size_t, Poll&) { transform_->forward((i ? g : out).data(), row); });
    in_parallel(n, threads, poll_, [&](size_t j, size_t, Poll& poll) {
      poll();
      const Vec d = splat(scalars[j].v[0]), v = splat(scalars[j].v[1]);
      for (size_t k = j * row; k < (j + 1) * row; ++k) out[k] = F.muladd(out[k], d, F.mul(g[k], v));
      add_product(F, words(&g[j * row]), width_ * W, blocks, size_, &matrix_[j * size_ * width_], width_, &out[j * row]);
    });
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

  // Cancels all the factors that divide the first `columns` vectors of coordinates, in one division
  // of the whole. False, with nothing changed, if they do not divide the others.
  bool cancel(size_t columns) {
    const size_t length = current_.size() / width_;
    Vecs sample(length * columns);
    for (size_t e = 0; e < length; ++e)
      for (size_t k = 0; k < columns; ++k) sample[e * columns + k] = current_[e * width_ + k];
    std::vector<int> poles = poles_;
    Residues common{1};
    for (size_t j = 0; j < poles.size(); ++j)
      for (; poles[j] > 0 && divide(sample, columns, system_.factors[j]); --poles[j])
        common = F.product(common, system_.factors[j]);
    if (columns == width_)
      current_ = std::move(sample);
    else if (common.size() > 1 && !divide(current_, width_, common))
      return false;
    poles_ = poles;
    return true;
  }

  // Replaces rows of `width` vectors by their quotient by a monic polynomial, if that is exact.
  bool divide(Vecs& g, size_t width, const Residues& divisor) const {
    const size_t degree = divisor.size() - 1, length = g.size() / width;
    if (length <= degree) return false;
    Vecs minus(degree), quotient(g.data() + degree * width, (length - degree) * width);
    for (size_t e = 0; e < degree; ++e) minus[e] = constant(F, F.neg(divisor[e]));
    Vecs remainder(g.data(), degree * width);
    for (size_t e = length - 1; e--;) {
      if (e % 1024 == 0) poll_();
      const size_t first = std::max(e + 1, degree), terms = std::min(length, e + degree + 1) - first;
      Vec* const out = e < degree ? &remainder[e * width] : &quotient[(e - degree) * width];
      dots<true>(F, width, terms, &minus[degree + e - first], -1, &quotient[(first - degree) * width], 1, width, out, 1);
      if (e < degree && !is_zero(out, width)) return false;
    }
    g = std::move(quotient);
    return true;
  }

  const Field& F;
  const EulerSystem& system_;
  Poll& poll_;
  const size_t threads_, size_, width_;
  Vecs current_, matrix_;
  std::vector<int> poles_;
  Residues denominator_;
  // d theta(f)/f, for each factor f.
  std::vector<Residues> slopes_;
  size_t length_;
  i64 index_ = 0;
  std::unique_ptr<Transform> transform_;
};
