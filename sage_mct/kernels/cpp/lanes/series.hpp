// The vectors Y_m with sum_k (B_k - (n - k) d_k) Y_(n-k) = 0 for all n. The lanes run over coordinates.
//
// B_0 may be singular, so Y_n may be known only many equations later. Equations wait in an echelon
// form, each under its newest unknown, until the oldest open Y_m has one for every entry.

class SeriesSolver {
 public:
  SeriesSolver(const Field& field, View blocks, const Residues& d, View given)
      : F(field), d_(d), size_(blocks.columns), width_(vectors_for(size_)), known_(given.rows),
        y_(import_rows(F, given)), equations_(size_ * d.size() * width_) {
    const Vecs rows = import_rows(F, blocks);
    for (size_t k = 0; k < d.size(); ++k)
      for (size_t i = 0; i < size_; ++i)
        for (size_t v = 0; v < width_; ++v) block(i, k)[v] = rows[(k * size_ + i) * width_ + v];
  }

  // Empty if the equations contradict the given terms, or leave a choice.
  Matrix solve(size_t count, Poll& poll) {
    for (size_t n = known_; known_ < count; ++n) {
      if (n - known_ > d_.size() + 2 * size_) return {};
      pivots_.resize((n + 1 - known_) * size_);
      const size_t oldest = n + 1 - std::min(n + 1, d_.size()), terms = (known_ - std::min(oldest, known_)) * width_;
      Vecs sums(size_);
      if (terms)
        dots<false>(F, size_, terms, &y_[oldest * width_], 1, block(0, n - oldest), d_.size() * width_, 1, sums.data(), 1);
      for (size_t i = 0; i < size_; ++i) {
        poll();
        if (!insert(equation(n, i, oldest, sum_of_lanes(F, sums[i])))) return {};
      }
      while (!pivots_.empty() && std::all_of(pivots_.begin(), pivots_.begin() + size_, [](const Row& r) { return r.entries.size(); }))
        decide();
    }
    return export_rows(F, y_, count, size_);
  }

 private:
  // The entries multiply Y_first and the vectors after it. A pivot's last entry is -1.
  struct Row {
    size_t first = 0;
    Vecs entries;
    u64 constant = 0;
  };

  // Row i of B_k. The blocks lie in descending order, as the Y_m that they multiply ascend.
  Vec* block(size_t i, size_t k) { return &equations_[((i + 1) * d_.size() - 1 - k) * width_]; }
  Vec* open_part(Row& row) const { return &row.entries[(known_ - row.first) * width_]; }

  Row equation(size_t n, size_t i, size_t oldest, u64 constant) {
    Row row{known_, Vecs((n + 1 - known_) * width_), constant};
    for (size_t m = oldest; m <= n; ++m) {
      const u64 weight = F.mul(d_[n - m], F.of(-i64(m)));
      if (m < known_) {
        row.constant = F.muladd(weight, F.out(words(&y_[m * width_])[i]), row.constant);
        continue;
      }
      Vec* const out = &row.entries[(m - known_) * width_];
      std::memcpy(out, block(i, n - m), width_ * sizeof(Vec));
      words(out)[i] = F.in(F.add(F.out(words(out)[i]), weight));
    }
    return row;
  }

  bool insert(Row row) {
    Word* const entries = words(row.entries.data());
    for (size_t column = row.entries.size() * W; column--;) {
      const Word c = entries[column];
      if (c == 0) continue;
      Row& pivot = pivots_[column / (width_ * W) * size_ + column % (width_ * W)];
      if (pivot.entries.size()) {
        row.constant = F.muladd(F.out(c), pivot.constant, row.constant);
        add_multiple(F, entries, c, words(open_part(pivot)), column + 1);
        continue;
      }
      const u64 unit = F.neg(F.inv(F.out(c)));
      for (size_t v = 0; v <= column / W; ++v) row.entries[v] = F.mul(row.entries[v], constant(F, unit));
      row.constant = F.mul(row.constant, unit);
      pivot = std::move(row);
      return true;
    }
    return row.constant == 0;
  }

  // Solve for the oldest open vector, and put it into the rows that still wait.
  void decide() {
    y_.resize((known_ + 1) * width_);
    Vec* const y = &y_[known_ * width_];
    for (size_t j = 0; j < pivots_.size(); ++j) {
      Row& row = pivots_[j];
      if (!row.entries.size()) continue;
      Vec sum;
      dots<false>(F, 1, width_, y, 1, open_part(row), 0, 1, &sum, 0);
      row.constant = F.add(row.constant, sum_of_lanes(F, sum));
      if (j < size_) words(y)[j] = F.in(row.constant);
    }
    pivots_.erase(pivots_.begin(), pivots_.begin() + size_);
    ++known_;
  }

  const Field F;
  const Residues& d_;
  const size_t size_, width_;
  size_t known_;
  Vecs y_, equations_;
  // By the unknown that a row ends in, from the first entry of the oldest open vector on.
  std::vector<Row> pivots_;
};
