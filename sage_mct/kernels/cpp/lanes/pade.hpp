// The monic b such that b a mod m has degree below deg m - deg b - spare: Euclid's algorithm,
// stopped at the first large quotient.
//
// The leading coefficients alone decide the next quotients. So on long polynomials a run of steps
// is made on those, and its matrix is applied to the whole by transforms, as in Lehmer's method.

class Pade {
 public:
  Pade(const Field& field, const Words& m, const Words& a, size_t spare, Poll& poll)
      : F(field), spare_(spare), poll_(poll) {
    std::vector<Pair> pairs{{m, a}, {Words(), Words{F.in(1)}}};
    if (m.size() > LONG && F.roots_of_unity() >= SIZE) {
      const Transform transform(F, SIZE);
      while (pairs[0][0].size() > SIZE && run_of_steps(transform, pairs)) {
      }
    }
    steps(pairs, 0);
    const auto& [last, numerator] = pairs[0];
    if (last.size() - numerator.size() <= spare) return;
    denominator = pairs[1][1], numerator_length = numerator.size();
    scale(F, denominator, F.inv(F.out(denominator.back())));
  }

  // Empty if there is no such b.
  Words denominator;
  size_t numerator_length = 0;

 private:
  // Two consecutive remainders, or their cofactors.
  using Pair = std::array<Words, 2>;
  // A run lowers the degree by at most RUN, with transforms of this SIZE.
  static constexpr size_t RUN = 255, SIZE = 1024, LONG = 4096;

  // Divides the first pair, and treats the others alike, while its second has over `least` terms.
  void steps(std::vector<Pair>& pairs, size_t least) const {
    auto& [m, a] = pairs[0];
    while (a.size() > least && m.size() - a.size() <= spare_) {
      poll_();
      const size_t length = a.size();
      const u64 unit = F.neg(F.inv(F.out(a.back()))), next = length > 1 ? F.out(a[length - 2]) : 0;
      // Two terms of the quotient at a time, which is nearly always all of it.
      for (size_t shift = (m.size() - length) & ~size_t(1);; shift -= 2) {
        const auto at = [&m = m](size_t e) { return e < m.size() ? m[e] : Word(0); };
        const u64 c1 = F.mul(F.out(at(shift + length)), unit);
        const u64 c0 = F.mul(F.muladd(c1, next, F.out(at(shift + length - 1))), unit);
        for (Pair& pair : pairs) add_linear_multiple(pair[0], shift, c0, c1, pair[1]);
        if (shift == 0) break;
      }
      for (Pair& pair : pairs) trim(pair[0]), pair[0].swap(pair[1]);
    }
  }

  // to += s^shift (c0 + c1 s) from.
  void add_linear_multiple(Words& to, size_t shift, u64 c0, u64 c1, Words& from) const {
    const Field G = F;
    const size_t length = from.size();
    if (!length) return;
    from.resize(length + W), to.resize(std::max(to.size(), shift + length + W));
    Word *const out = &to[shift], *const in = from.data();
    const Vec low = constant(G, c0), high = constant(G, c1);
    out[0] = G.in(G.muladd(c0, G.out(in[0]), G.out(out[0])));
    for (size_t i = 1; i <= length; i += W) {
      const Vec sum = G.add(load(out + i), G.mul(high, load(in + i - 1)));
      store(out + i, G.muladd(low, load(in + i), sum));
    }
    from.resize(length);
  }

  // False if the leading coefficients allow no step.
  bool run_of_steps(const Transform& transform, std::vector<Pair>& pairs) const {
    const auto& [m, a] = pairs[0];
    if (m.size() - a.size() > std::min(spare_, RUN)) return false;
    const size_t cut = m.size() - 2 * RUN - 1;
    const Words one{F.in(1)};
    std::vector<Pair> top{{Words(m.begin() + cut, m.end()), Words(a.begin() + cut, a.end())},
                          {one, Words()},
                          {Words(), one}};
    steps(top, RUN);
    Vecs matrix(4 * SIZE);
    const u64 unit = F.inv(SIZE);
    for (size_t k = 0; k < 4; ++k) {
      const Words& c = top[1 + k % 2][k / 2];
      for (size_t e = 0; e < c.size(); ++e)
        matrix[4 * e + k] = constant(F, F.mul(F.out(c[e]), unit));
    }
    transform.forward(matrix.data(), 4);
    for (Pair& pair : pairs) pair = product(transform, matrix, pair);
    return true;
  }

  // Each lane has a block of the pair, with the RUN coefficients before it.
  Pair product(const Transform& transform, const Vecs& matrix, const Pair& pair) const {
    const size_t length = std::max(pair[0].size(), pair[1].size()) + RUN, block = SIZE - RUN;
    Pair result{Words(length), Words(length)};
    Vecs rows(2 * SIZE);
    for (size_t first = 0; first < length; first += W * block) {
      poll_();
      for (size_t u = 0; u < 2 * SIZE; ++u)
        for (size_t l = 0; l < W; ++l) {
          const size_t e = first + l * block + u / 2 - RUN;
          rows[u].v[l] = e < pair[u % 2].size() ? pair[u % 2][e] : 0;
        }
      transform.forward(rows.data(), 2);
      for (size_t j = 0; j < SIZE; ++j) {
        const Vec x = rows[2 * j], y = rows[2 * j + 1], *const c = &matrix[4 * j];
        rows[2 * j] = F.muladd(x, c[0], F.mul(y, c[1]));
        rows[2 * j + 1] = F.muladd(x, c[2], F.mul(y, c[3]));
      }
      transform.backward(rows.data(), 2);
      for (size_t u = 2 * RUN; u < 2 * SIZE; ++u) {
        const Vec c = F.reduced(rows[u]);
        for (size_t l = 0, e = first + u / 2 - RUN; l < W && e < length; ++l, e += block)
          result[u % 2][e] = c.v[l];
      }
    }
    trim(result[0]), trim(result[1]);
    return result;
  }

  const Field& F;
  const size_t spare_;
  Poll& poll_;
};
