// The vectors v_i = t^i (d/dt)^i a of an Euler system, by v_(i+1) = theta v_i + v_i N/d - i v_i.
// The lanes run over the coordinates.

// The numerators of one vector: for each run of W coordinates, their coefficients.
struct Strips {
  const Vec* data;
  size_t length;
  const Vec* operator[](size_t k) const { return data + k * length; }
  size_t length_of(size_t coordinate) const {
    size_t end = length;
    while (end && (*this)[coordinate / W][end - 1].v[coordinate % W] == 0) --end;
    return end;
  }
};

class Derivatives {
 public:
  Derivatives(const Field& field, const EulerSystem& system, size_t threads, Workspace& workspace, Poll& poll)
      : F(field), system_(system), workspace_(workspace), poll_(poll), threads_(threads), size_(system.size),
        width_(vectors_for(size_)), poles_(system.element_poles), denominator_{1} {
    const Vecs element = import_rows(F, {system.element.data(), system.element.size() / size_, size_});
    std::copy_n(element.data(), element.size(), resize(current_, element.size()));
    for (size_t j = 0; j < system.factors.size(); ++j) {
      Residues slope = system.factors[j];
      for (size_t e = 0; e < slope.size(); ++e) slope[e] = F.mul(slope[e], euler(e));
      slopes_.push_back(times_denominator(slope, j));
    }
    denominator_ = times_denominator(denominator_, system.factors.size());
    const Vecs given = import_rows(F, {system.numerator.data(), system.numerator.size() / size_, size_});
    length_ = std::max(given.size() / (size_ * width_), denominator_.size());
    size_t n = 16;
    while (n < 2 * length_) n *= 2;
    if (length_ <= 3 || n > std::min<u64>(MAX_TRANSFORM, F.roots_of_unity())) n = 0;
    if (n) transform_ = std::make_unique<Transform>(F, n);
    // The inverse transform leaves a factor n, which the operands make up for.
    unit_ = n ? F.inv(n) : 1, n = std::max(n, length_);
    matrix_ = workspace.take<Vec>(n * size_ * width_);
    std::vector<Vecs> rows(threads);
    in_parallel(size_, threads_for(n * size_ * width_), poll, [&](size_t i, size_t worker, Poll& own) {
      own();
      Vecs& row = rows[worker];
      row.clear(), row.resize(n * width_);
      for (size_t e = 0; e * size_ * width_ < given.size(); ++e)
        for (size_t k = 0; k < width_; ++k) row[e * width_ + k] = F.mul(given[(e * size_ + i) * width_ + k], constant(F, unit_));
      if (transform_) transform_->forward(row.data(), width_);
      for (size_t e = 0; e < n; ++e) std::copy_n(&row[e * width_], width_, matrix_ + (e * size_ + i) * width_);
    });
  }

  // The current vector is these polynomials over the product of the factors to the powers poles().
  Strips numerators() const {
    const size_t length = current_.size / width_;
    Vec* const strips = workspace_.take<Vec>(current_.size);
    in_parallel((length + 63) / 64, threads_for(current_.size), poll_, [&](size_t run, size_t, Poll&) {
      for (size_t k = 0; k < width_; ++k)
        for (size_t e = run * 64; e < std::min(length, run * 64 + 64); ++e) strips[k * length + e] = current_.data[e * width_ + k];
    });
    return {strips, length};
  }
  const std::vector<int>& poles() const { return poles_; }

  Residues numerators_at(u64 point) const {
    Vecs value(width_);
    for (size_t e = current_.size / width_; e--;)
      for (size_t k = 0; k < width_; ++k) value[k] = F.muladd(value[k], constant(F, point), current_.data[e * width_ + k]);
    return export_rows(F, value, 1, size_).data;
  }

  void advance() {
    // With g the numerators, the new ones are g N + d theta(g) + u g, over d times the old denominator.
    Residues u(denominator_.size());
    for (size_t e = 0; e < u.size(); ++e) {
      u[e] = F.mul(denominator_[e], F.of(-index_));
      for (size_t j = 0; j < poles_.size(); ++j) u[e] = F.muladd(slopes_[j][e], F.of(-poles_[j]), u[e]);
    }
    const size_t length = current_.size / width_;
    resize(spare_, (length + length_ - 1) * width_);
    transform_ ? step_by_transform(u, length) : step_by_convolution(u, length);
    std::swap(current_, spare_), ++index_;
    while (current_.size > width_ && is_zero(current_.data + current_.size - width_, width_)) current_.size -= width_;
    // Apparent singularities cancel at each step; without this the degrees grow far faster.
    for (size_t j = 0; j < poles_.size(); ++j) poles_[j] += system_.multiplicities[j];
    // As a rule the same ones do each time, and one that is missed is found at the next search.
    const bool search = index_ < SEARCH_PERIOD || index_ % SEARCH_PERIOD == 0;
    if (search || !cancel(cancelled_)) {
      if (!cancel(cancelled_ = divisors(1))) cancel(cancelled_ = divisors(width_));
    }
    cancel_power_of_s();
  }

 private:
  static constexpr i64 SEARCH_PERIOD = 4;

  // Vectors in the workspace.
  struct Buffer {
    Vec* data = nullptr;
    size_t size = 0, capacity = 0;
  };
  // What the buffer held is lost.
  Vec* resize(Buffer& buffer, size_t size) const {
    if (size > buffer.capacity) buffer.data = workspace_.take<Vec>(buffer.capacity = 2 * size);
    buffer.size = size;
    return buffer.data;
  }
  size_t threads_for(size_t vectors) const { return vectors > 2048 ? threads_ : 1; }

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

  void step_by_convolution(const Residues& u, size_t length) {
    std::fill_n(spare_.data, spare_.size, splat(0));
    for (size_t k = 0; k < length_; ++k) {
      poll_();
      Vec* out = spare_.data + k * width_;
      add_product(F, words(current_.data), width_ * W, length, size_, &matrix_[k * size_ * width_], width_, out, width_);
      for (size_t e = 0; e < length && k < u.size(); ++e)
        add_multiple(F, words(out + e * width_), F.in(F.muladd(denominator_[k], euler(e), u[k])),
                     words(current_.data + e * width_), size_);
    }
  }

  // Cuts g into blocks, so that one short transform of the matrix serves every step.
  void step_by_transform(const Residues& u, size_t length) {
    const size_t n = transform_->n, block = n - length_ + 1, blocks = (length + block - 1) / block, width = width_;
    // An odd stride keeps the blocks out of each other's cache sets.
    const size_t stride = n * width + 1, threads = threads_for(blocks * stride);
    Vec *const g = resize(blocks_, 2 * blocks * stride), *const out = g + blocks * stride;
    Vecs scalars(n);
    for (size_t e = 0; e < u.size(); ++e)
      scalars[e].v[0] = F.in(F.mul(denominator_[e], unit_)), scalars[e].v[1] = F.in(F.mul(u[e], unit_));
    transform_->forward(scalars.data(), 1);
    in_parallel(2 * blocks, threads, poll_, [&](size_t b, size_t, Poll& poll) {
      poll();
      const Field G = F;
      const size_t first = b % blocks * block, rows = std::min(block, length - first);
      const Vec* const from = current_.data + first * width;
      Vec* const to = g + b * stride;
      if (b < blocks) std::copy_n(from, rows * width, to);
      for (size_t e = 0; e < rows && b >= blocks; ++e) {
        const Vec weight = constant(G, euler(first + e));
        for (size_t k = e * width; k < (e + 1) * width; ++k) to[k] = G.mul(from[k], weight);
      }
      std::fill(to + rows * width, to + n * width, splat(0));
      transform_->forward(to, width);
    });
    in_parallel(n / 8, threads, poll_, [&](size_t run, size_t, Poll& poll) {
      const Field G = F;
      for (size_t j = 8 * run; j < 8 * run + 8; ++j) {
        poll();
        const Vec d = splat(scalars[j].v[0]), v = splat(scalars[j].v[1]);
        for (size_t first = j * width; first < blocks * stride - 1; first += stride)
          for (size_t k = first; k < first + width; ++k) out[k] = G.muladd(out[k], d, G.mul(g[k], v));
        add_product(G, words(g + j * width), stride * W, blocks, size_, &matrix_[j * size_ * width], width, out + j * width, stride);
      }
    });
    in_parallel(blocks, threads, poll_, [&](size_t b, size_t, Poll&) { transform_->backward(out + b * stride, width); });
    in_parallel(blocks, threads, poll_, [&](size_t b, size_t, Poll&) {
      const Field G = F;
      const size_t first = b * block * width, count = b + 1 < blocks ? block * width : spare_.size - first;
      const size_t overlap = b ? (length_ - 1) * width : 0;
      const Vec* const own = out + b * stride;
      Vec* const to = spare_.data + first;
      for (size_t k = 0; k < overlap; ++k) to[k] = G.reduced(G.add(own[k], (own - stride)[block * width + k]));
      for (size_t k = overlap; k < count; ++k) to[k] = G.reduced(own[k]);
    });
  }

  static bool is_s(const Residues& factor) { return factor.size() == 2 && !factor[0]; }

  void cancel_power_of_s() {
    for (size_t j = 0; j < poles_.size(); ++j)
      for (; is_s(system_.factors[j]) && poles_[j] > 0 && current_.size > width_ && is_zero(current_.data, width_); --poles_[j])
        current_.data += width_, current_.size -= width_, current_.capacity -= width_;
  }

  // How often each factor other than s divides the first `columns` vectors of coordinates.
  std::vector<int> divisors(size_t columns) const {
    size_t length = current_.size / width_;
    Vecs sample(length * columns), quotient(sample.size());
    for (size_t e = 0; e < length; ++e) std::copy_n(current_.data + e * width_, columns, &sample[e * columns]);
    std::vector<int> counts(poles_.size());
    for (size_t j = 0; j < counts.size(); ++j) {
      const Residues& f = system_.factors[j];
      for (; !is_s(f) && counts[j] < poles_[j] && divide(sample.data(), length, columns, f, quotient.data()); ++counts[j])
        std::swap(sample, quotient), length -= f.size() - 1;
    }
    return counts;
  }

  // Cancels these powers of the factors, in one division. False, with nothing changed, if that is not exact.
  bool cancel(const std::vector<int>& counts) {
    Residues common{1};
    for (size_t j = 0; j < counts.size(); ++j) {
      if (counts[j] > poles_[j]) return false;
      for (int m = 0; m < counts[j]; ++m) common = F.product(common, system_.factors[j]);
    }
    if (common.size() == 1) return true;
    if (!divide(current_.data, current_.size / width_, width_, common, resize(spare_, current_.size))) return false;
    spare_.size -= (common.size() - 1) * width_;
    std::swap(current_, spare_);
    for (size_t j = 0; j < counts.size(); ++j) poles_[j] -= counts[j];
    return true;
  }

  // The quotient of `length` rows of `width` vectors by a monic polynomial. False unless it is exact.
  bool divide(const Vec* g, size_t length, size_t width, const Residues& divisor, Vec* quotient) const {
    const size_t degree = divisor.size() - 1;
    if (length <= degree) return false;
    Words minus(degree);
    for (size_t e = 0; e < degree; ++e) minus[e] = F.in(F.neg(divisor[e]));
    const size_t parts = std::clamp<size_t>(width / 4, 1, threads_for(length * width));
    std::atomic<bool> exact{true};
    in_parallel(parts, parts, poll_, [&](size_t part, size_t, Poll& poll) {
      const Field G = F;
      const size_t begin = width * part / parts, columns = width * (part + 1) / parts - begin;
      for (size_t e = length; e--;) {
        if (e % 1024 == 0) poll();
        // The rows of the quotient that reach row e of g. The newest comes last, so that the sums need not wait for it.
        const size_t end = std::min(e + 1, length - degree), terms = end - (e < degree ? 0 : e - degree + 1);
        in_runs<TILE_ROWS * TILE_COLUMNS>(columns, [&](auto size, size_t first) MCT_INLINE {
          constexpr int N = size;
          const size_t k = begin + first;
          Sums<N> sums(G);
          unrolled<N>([&](int i) MCT_INLINE { sums.add(i, g[e * width + k + i], splat(Word(1))); });
          sums.add_terms(terms, [&](size_t m) MCT_INLINE {
            const Vec c = splat(minus[e + 1 - end + m]), *const row = quotient + (end - 1 - m) * width + k;
            unrolled<N>([&](int i) MCT_INLINE { sums.add(i, c, row[i]); });
          });
          unrolled<N>([&](int i) MCT_INLINE {
            if (e >= degree) quotient[(e - degree) * width + k + i] = sums[i];
            else if (nonzero(sums[i])) exact = false;
          });
        });
      }
    });
    return exact;
  }

  const Field& F;
  const EulerSystem& system_;
  Workspace& workspace_;
  Poll& poll_;
  const size_t threads_, size_, width_;
  Buffer current_, spare_, blocks_;
  Vec* matrix_;
  u64 unit_;
  std::vector<int> poles_, cancelled_;
  Residues denominator_;
  // d theta(f)/f, for each factor f.
  std::vector<Residues> slopes_;
  size_t length_;
  i64 index_ = 0;
  std::unique_ptr<Transform> transform_;
};
