// Tests a relation on a random local solution of the system, at a random point.
//
// It shares no step with the elimination, and costs a small part of it. The derivatives by theta
// at the point come from d theta(Y) = N Y and b y = a Y, by Leibniz's rule and by
// theta^n (s^e Y) = s^e (theta + q e)^n Y. The lanes run over the coordinates.

class PointCheck {
 public:
  PointCheck(const Field& field, const EulerSystem& system)
      : F(field),
        system_(system),
        size_(system.size),
        width_(vectors_for(size_)),
        length_(std::max(system.numerator.size() / size_, system.element.size()) / size_),
        rows_((size_ + 1) * length_ * width_) {
    const auto put = [&](size_t row, size_t e, const u64* from) {
      Word* const to = words(&rows_[(row * length_ + e) * width_]);
      for (size_t k = 0; k < size_; ++k) to[k] = F.in(from[k]);
    };
    for (size_t i = 0; i * size_ < system.numerator.size(); ++i)
      put(i % size_, i / size_, &system.numerator[i * size_]);
    for (size_t e = 0; e * size_ < system.element.size(); ++e)
      put(size_, e, &system.element[e * size_]);
  }

  // A false relation passes at one point with odds of about its degree to p.
  bool holds(View relation, size_t points, u64 seed, Poll& poll) const {
    Random random(seed);
    for (size_t tries = 0; points && tries < 4096; ++tries) {
      const u64 s = random.unit(F.p);
      Residues y = derivatives(s, relation.rows, random, poll);
      if (y.empty()) continue;
      const Residues c = values(relation, s);
      u64 sum = 0;
      for (size_t i = 0; i < c.size(); ++i) {
        // Here y holds the derivatives of theta (theta - 1) ... (theta - i + 1) y.
        sum = F.muladd(c[i], y[0], sum);
        for (size_t k = 0; k + i + 1 < y.size(); ++k)
          y[k] = F.muladd(y[k], F.of(-i64(i)), y[k + 1]);
      }
      if (sum) return false;
      --points;
    }
    return !points;
  }

 private:
  u64 euler(size_t e) const { return F.reduce(u128(system_.q) * e); }

  Residues values(View rows, u64 s) const {
    Residues result(rows.rows);
    for (size_t e = rows.columns; e--;)
      for (size_t i = 0; i < rows.rows; ++i) result[i] = F.muladd(result[i], s, rows.at(i, e));
    return result;
  }

  // The first derivatives at s of a product of powers of the factors.
  Residues of_factors(const std::vector<int>& exponents, u64 s, size_t count) const {
    Residues f{1}, result(count);
    for (size_t j = 0; j < exponents.size(); ++j)
      for (int m = 0; m < exponents[j]; ++m) f = F.product(f, system_.factors[j]);
    for (u64 e = 0, power = 1; e < f.size(); ++e, power = F.mul(power, s))
      for (u64 n = 0, term = F.mul(f[e], power); n < count; ++n, term = F.mul(term, euler(e)))
        result[n] = F.add(result[n], term);
    return result;
  }

  // The first derivatives of the element, or nothing if s is a pole.
  Residues derivatives(u64 s, size_t count, Random& random, Poll& poll) const {
    const Residues d = of_factors(system_.multiplicities, s, count);
    const Residues b = of_factors(system_.element_poles, s, count);
    if (!d[0]) return {};
    const u64 over_d = F.inv(d[0]), over_b = F.inv(b[0]);
    Vecs Y((count + 1) * width_), shifted(length_ * width_), sums(size_ + 1);
    for (size_t k = 0; k < width_; ++k) Y[k] = random_vector(F, random);
    // Row e holds the coefficients of s^e (theta + q e)^n.
    Words weights(length_ * (count + 1));
    for (u64 e = 0, power = 1; e < length_; ++e, power = F.mul(power, s))
      weights[e * (count + 1)] = F.in(power);
    Residues y, binomials{1};
    for (size_t n = 0; n < count; ++n, binomials = F.product(binomials, {1, 1})) {
      poll();
      shifted.clear(), shifted.resize(length_ * width_);
      add_product(F, weights.data(), count + 1, length_, n + 1, Y.data(), width_, shifted.data(),
                  width_);
      dots<false>(F, size_ + 1, shifted.size(), shifted.data(), 1, rows_.data(), shifted.size(), 1,
                  sums.data(), 1);
      Word* const next = words(&Y[(n + 1) * width_]);
      for (size_t k = 0; k < size_; ++k) next[k] = F.in(F.mul(sum_of_lanes(F, sums[k]), over_d));
      u64 value = sum_of_lanes(F, sums[size_]);
      for (size_t k = 0; k < n; ++k) {
        const u64 minus = F.neg(binomials[k]);
        add_multiple(F, next, F.in(F.mul(F.mul(minus, d[n - k]), over_d)),
                     words(&Y[(k + 1) * width_]), size_);
        value = F.muladd(F.mul(minus, b[n - k]), y[k], value);
      }
      y.push_back(F.mul(value, over_b));
      for (size_t e = 0; e < length_; ++e) {
        Word* const row = &weights[e * (count + 1)];
        for (size_t k = n + 2; k--;)
          row[k] = F.in(F.muladd(F.out(row[k]), euler(e), k ? F.out(row[k - 1]) : 0));
      }
    }
    return y;
  }

  const Field F;
  const EulerSystem& system_;
  const size_t size_, width_, length_;
  // The rows of N, then a; each by degree and coordinate.
  Vecs rows_;
};
