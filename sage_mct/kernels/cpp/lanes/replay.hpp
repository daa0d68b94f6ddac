// Replays a trace with one point a lane.
//
// The trace only chooses the rows and their order. The elimination itself is carried out in full,
// so a result always follows from the relations; a lane that departs from the trace is dropped.

class LaneReplay final : public Replay {
 public:
  LaneReplay(std::shared_ptr<Trace> trace, u64 p, const Residues& scalars, bool cofactors, Poll& poll)
      : trace_(trace), F(p), tags_(cofactors ? int(trace->rows.size()) : 0), starts_{0} {
    // Level 0 has a column for each row, in which its multiples are counted.
    for (int start : trace->starts) starts_.push_back(start + tags_);
    for (const Trace::Row& row : trace->rows) poll(), rows_.push_back(specialise(row, scalars));
    for (const Trace::Row& row : trace->targets) poll(), targets_.push_back(specialise(row, scalars));
    for (int i = 0; i < tags_; ++i) rows_[i].lower.push_back({i, trace->problem->parameters, F.in(p - 1)});
    State E(F, starts_);
    for (const Row& row : rows_) E.note_depth(row.level, row.lower);
    depth_ = E.depth;
    for (int column : trace->basis) outputs_.push_back(column + tags_);
    for (int i = 0; i < tags_; ++i) outputs_.push_back(i);
  }

  Matrix run(View points, Poll& poll) const override {
    Matrix result(points.rows, targets_.size() * outputs_.size() + 1);
    State E(F, starts_);
    E.depth = depth_;
    for (size_t first = 0; first < points.rows; first += W) {
      const size_t count = std::min<size_t>(W, points.rows - first);
      E.clear();
      E.lanes = (1u << count) - 1;
      E.parameters.resize(points.columns);
      E.parameters.push_back(constant(F, 1));
      for (size_t l = 0; l < W; ++l)
        for (size_t k = 0; k < points.columns; ++k) E.parameters[k].v[l] = F.in(points.at(first + l % count, k));
      for (size_t i = 0; i < rows_.size() && E.lanes; ++i) {
        if (i % 16 == 0) poll();
        const Trace::Row& step = trace_->rows[i];
        step.kept_unreduced ? keep(E, rows_[i], step.lead + tags_) : insert(E, rows_[i], step.lead + tags_);
      }
      u64* out = &result.data[first * result.columns];
      for (size_t i = 0; i < targets_.size() && E.lanes; ++i) {
        poll();
        reduce(E, targets_[i], out + i * outputs_.size(), result.columns, count);
      }
      for (size_t l = 0; l < count; ++l, out += result.columns)
        E.lanes >> l & 1 ? void(out[result.columns - 1] = 1) : std::fill(out, out + result.columns, 0);
    }
    return result;
  }

 private:
  struct Row {
    int level, highest;
    Entries top, lower;
  };
  struct State : Echelon<Vec> {
    State(const Field& field, const std::vector<int>& level_starts) : Echelon<Vec>(field, level_starts) {}
    // Few leading coefficients are distinct, and an inversion costs as much as a long row.
    Vecs known = Vecs(2 * 256);
    std::vector<int> support;
  };
  using Pivot = Echelon<Vec>::Pivot;
  using Range = Echelon<Vec>::Range;

  Row specialise(const Trace::Row& step, const Residues& scalars) const {
    const Operator& op = trace_->problem->operators[step.product.op];
    std::vector<std::array<u64, 3>> terms;
    for (size_t s = 0; s < op.size(); ++s)
      if (step.columns[s] >= 0)
        for (const Term& term : op[s].terms)
          terms.push_back({u64(term.parameter), u64(step.columns[s] + tags_),
                           term.weigh(step.product.multiplier, scalars[term.scalar], F)});
    std::sort(terms.begin(), terms.end());
    Entries entries;
    int highest = 0;
    for (size_t k = 0; k < terms.size(); ++k) {
      const auto [parameter, column, value] = terms[k];
      if (k + 1 < terms.size() && terms[k + 1][0] == parameter && terms[k + 1][1] == column) {
        terms[k + 1][2] = F.add(terms[k + 1][2], value);
      } else if (value) {
        entries.push_back({int(column), int(parameter), F.in(value)});
        highest = std::max(highest, int(column));
      }
    }
    Row row{entries.empty() ? 0 : level_of(starts_, highest), highest, {}, {}};
    for (const Entry& e : entries) (e.column >= starts_[row.level] ? row.top : row.lower).push_back(e);
    return row;
  }

  Pivot start_pivot(State& E, int lead) const {
    const Vec c = E.work[lead];
    E.work[lead] = splat(0);
    E.lanes &= nonzero(c);
    Vec* slot = &E.known[2 * (F.out(c.v[0]) * 0x9e3779b97f4a7c15 >> 56)];
    if (nonzero(F.sub(slot[0], c))) slot[0] = c, slot[1] = inverse(F, c);
    return {slot[1], lead, E.open(), {}, nullptr, {}};
  }

  // Move one column of the work row into the pivot's top part.
  void move_to_top(State& E, Pivot& pivot, int column) const {
    const Vec c = E.work[column];
    if (!(nonzero(c) & E.lanes)) return;
    if (column > pivot.lead) E.lanes &= ~nonzero(c);
    if (column < pivot.lead) E.push(pivot.top, column, F.neg(F.mul(c, pivot.unit)));
    E.work[column] = splat(0);
  }

  void keep(State& E, const Row& row, int lead) const {
    E.add_entries(row.top, constant(F, 1));
    Pivot pivot = start_pivot(E, lead);
    for (const Entry& e : row.top) move_to_top(E, pivot, e.column);
    pivot.given = &row.lower;
    E.add_pivot(pivot);
  }

  void insert(State& E, const Row& row, int lead) const {
    const int level = level_of(starts_, lead);
    E.add_entries(row.top, constant(F, 1));
    if (row.level > level) E.add_entries(row.lower, constant(F, 1));
    for (int l = row.level; l > level; --l) E.eliminate(l), E.descend(l), expect_zero(E, starts_[l], starts_[l + 1]);
    const Range used = sweep(E, starts_[level], std::min(row.highest + 1, starts_[level + 1]));
    Pivot pivot = start_pivot(E, lead);
    for (int column : E.support) move_to_top(E, pivot, column);
    pivot.used = used;
    pivot.fallen = E.open();
    if (row.level > level)
      for (int column = E.bottom(level); column < starts_[level]; ++column) move(E, pivot.fallen, column, E.work[column]);
    else
      pivot.given = &row.lower;
    E.add_pivot(pivot);
  }

  // Clear the pivot columns from `first` to before `end`, and list the others that are not zero.
  static Range sweep(State& E, int first, int end) {
    Range used = E.open();
    Vec* const work = E.work.data();
    const unsigned lanes = E.lanes;
    E.support.clear();
    for (int column = end; column-- > first;) {
      const Vec c = work[column];
      if (!(nonzero(c) & lanes)) continue;
      if (const int id = E.pivot_of[column]; id >= 0) {
        work[column] = splat(0);
        E.push(used, id, c), E.add_range(work, E.pivots[id].top, c);
      } else {
        E.support.push_back(column);
      }
    }
    return used;
  }

  static void move(State& E, Range& range, int i, Vec& from) {
    if (nonzero(from) & E.lanes) E.push(range, i, from), from = splat(0);
  }

  static void expect_zero(State& E, int first, int end) {
    unsigned found = 0;
    for (int column = first; column < end; ++column) found |= nonzero(E.work[column]);
    E.lanes &= ~found;
  }

  void reduce(State& E, const Row& target, u64* out, size_t stride, size_t count) const {
    E.add_entries(target.top, constant(F, 1)), E.add_entries(target.lower, constant(F, 1));
    for (int level = target.level; level > 0; --level) E.eliminate(level), E.descend(level);
    for (size_t k = 0; k < outputs_.size(); ++k) {
      for (size_t l = 0; l < count; ++l) out[l * stride + k] = F.out(E.work[outputs_[k]].v[l]);
      E.work[outputs_[k]] = splat(0);
    }
    expect_zero(E, 0, starts_[target.level + 1]);
  }

  const std::shared_ptr<Trace> trace_;
  const Field F;
  const int tags_;
  int depth_ = 0;
  std::vector<int> starts_, outputs_;
  std::vector<Row> rows_, targets_;
};
