// Finds the kernel of an n by n + 1 matrix in each lane, with no inversion.
//
// This is Crout's elimination without division. With p_j the stored pivots and P_j the product of
// those before j, row and column j of the Schur complement are stored times P_j. An entry is
//   P_j a_ik + sum_(m < j) w_m L_im U_mk,   where j = min(i, k) and w_m = -P_j / P_(m+1).
// Step j multiplies row j of L and column j of U by these weights, in place. The weighted U is
// also what back substitution needs to do without division.

class KernelSolver {
 public:
  KernelSolver(const Field& field, size_t n)
      : field_(field),
        n_(n),
        lower_(start(n)),
        upper_(start(n + 1)),
        weights_(n),
        products_(n + 1) {}

  // Column k of the matrix starts at a[k n]. Sets x to a kernel vector and returns a divisor, such
  // that the last entry of their quotient is the leading minor. That entry is zero in the lanes
  // where a pivot vanished. The matrix after `a` is fetched into the cache.
  Vec solve(const Vec* a, Vec* x) {
    const Field F = field_;
    const size_t n = n_;
    products_[0] = divisor_ = constant(F, 1);
    ahead_ = a + n * (n + 1);
    size_t j = 0;
    for (; j < n % TILE_ROWS; ++j) eliminate<1>(a, j);
    for (; j < n; j += TILE_ROWS) eliminate<TILE_ROWS>(a, j);
    Vec* const last = upper_.data() + start(n);
    for (size_t m = 0; m < n; ++m)
      last[m] = m + 1 < n ? F.mul(last[m], F.mul(weights_[m], pivot_)) : F.neg(last[m]);
    substitute(x);
    for (size_t k = 0; k <= n; ++k) x[k] = F.mul(x[k], products_[k]);
    return divisor_;
  }

 private:
  // Row i of L and column i of U have i entries each.
  static size_t start(size_t i) { return i * (i - 1) / 2; }

  // Rows and columns j to j + B - 1.
  template <int B>
  void eliminate(const Vec* a, size_t j) {
    unrolled<B>([&](auto i) MCT_INLINE { corner<B - 1 - i>(a, j + i); });
    panel<B>(lower_.data(), upper_.data(), j, n_ + 1, a, 1, n_);
    panel<B>(upper_.data(), lower_.data(), j, n_, a, n_, 1);
  }

  // Weighs row and column j, and finds their pivot and the N entries that follow it in each.
  template <int N>
  MCT_INLINE void corner(const Vec* a, size_t j) {
    const Field F = field_;
    const size_t n = n_;
    Vec *const weights = weights_.data(), *rows[N + 1], *columns[N + 1];
    unrolled<N + 1>([&](int i) MCT_INLINE {
      rows[i] = lower_.data() + start(j + i), columns[i] = upper_.data() + start(j + i);
    });
    Sums<2 * N + 1> sums(F);
    const auto term = [&](size_t m, Vec left, Vec up) MCT_INLINE {
      unrolled<N + 1>([&](int i) MCT_INLINE { sums.add(i, left, columns[i][m]); });
      unrolled<N>([&](int i) MCT_INLINE { sums.add(N + 1 + i, up, rows[i + 1][m]); });
      rows[0][m] = left, columns[0][m] = up;
    };
    const Vec pivot = pivot_, product = products_[j];
    if (j) {
      sums.add_terms(j - 1, [&](size_t m) MCT_INLINE {
        const Vec weight = weights[m] = F.mul(weights[m], pivot);
        term(m, F.mul(weight, rows[0][m]), F.mul(weight, columns[0][m]));
      });
      weights[j - 1] = constant(F, F.p - 1);
      term(j - 1, F.neg(rows[0][j - 1]), F.neg(columns[0][j - 1]));
    }
    unrolled<N + 1>([&](int i) MCT_INLINE { sums.add(i, product, a[(j + i) * n + j]); });
    unrolled<N>([&](int i) MCT_INLINE { sums.add(N + 1 + i, product, a[j * n + j + 1 + i]); });
    products_[j + 1] = F.mul(product, pivot_ = sums[0]);
    divisor_ = F.mul(divisor_, product);
    unrolled<N>([&](int i) MCT_INLINE {
      columns[i + 1][j] = sums[i + 1], rows[i + 1][j] = sums[N + 1 + i];
    });
  }

  // Entries j to j + B - 1 of the lines of `others` before `end`, from those lines of `weighted`.
  // Entry i of line k starts from a[i entry_step + k line_step].
  template <int B>
  void panel(const Vec* weighted, Vec* others, size_t j, size_t end, const Vec* a,
             size_t entry_step, size_t line_step) {
    const Field F = field_;
    const Vec *left[B], *const products = products_.data() + j, *ahead = ahead_;
    unrolled<B>([&](int i) MCT_INLINE { left[i] = weighted + start(j + i); });
    in_runs<TILE_COLUMNS>(end - j - B, [&](auto size, size_t first) MCT_INLINE {
      constexpr int C = size;
      const size_t k = j + B + first;
      Vec* lines[C];
      unrolled<C>([&](int c) MCT_INLINE { lines[c] = others + start(k + c); });
      for (int i = 0; i < B * C; ++i) __builtin_prefetch(ahead++, 0, 2);
      Sums<B * C> sums(F);
      sums.add_terms(j, [&](size_t m) MCT_INLINE {
        unrolled<C>([&](int c) MCT_INLINE {
          const Vec own = lines[c][m];
          unrolled<B>([&](int i) MCT_INLINE { sums.add(i * C + c, left[i][m], own); });
        });
      });
      unrolled<B * C>([&](int s) MCT_INLINE {
        sums.add(s, products[s / C], a[(j + s / C) * entry_step + (k + s % C) * line_step]);
      });
      unrolled<B * C>([&](auto s) MCT_INLINE {
        constexpr int i = s / C, c = s % C;
        const Vec entry = lines[c][j + i] = sums[s];
        unrolled<B - 1 - i>([&](int below) MCT_INLINE {
          sums.add(s + (below + 1) * C, left[i + 1 + below][j + i], entry);
        });
      });
    });
    ahead_ = ahead;
  }

  // y_n = 1, and y_j = sum_(k > j) U_jk y_k. The kernel vector has the entries y_j P_j.
  void substitute(Vec* y) const {
    const Field F = field_;
    const size_t n = n_;
    const Vec* const upper = upper_.data();
    y[n] = constant(F, 1);
    in_runs<TILE_ROWS + 1>(n, [&](auto size, size_t done) MCT_INLINE {
      constexpr int B = size;
      const size_t j = n - 1 - done;
      Sums<B> sums(F);
      sums.add_terms(done + 1, [&](size_t m) MCT_INLINE {
        const Vec* const column = upper + start(n - m) + j;
        unrolled<B>([&](int i) MCT_INLINE { sums.add(i, column[-i], y[n - m]); });
      });
      unrolled<B>([&](auto i) MCT_INLINE {
        const Vec found = y[j - i] = sums[i], *const column = upper + start(j - i) + j - i;
        unrolled<B - 1 - i>([&](int k) MCT_INLINE { sums.add(i + 1 + k, column[-1 - k], found); });
      });
    });
  }

  const Field field_;
  const size_t n_;
  Vecs lower_, upper_, weights_, products_;
  Vec pivot_ = {}, divisor_ = {};
  const Vec* ahead_ = nullptr;
};
