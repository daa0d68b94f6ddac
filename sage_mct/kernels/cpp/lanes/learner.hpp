// The learning pass: which rows matter, found at one prime and one point.
//
// Most rows are useless. W random functionals that vanish on the rows taken so far expose a useless
// row at the price of one dot product, and pick W independent rows to eliminate together.

#include "rows.hpp"
#include "functionals.hpp"
#include "descent.hpp"
#include "reordering.hpp"

class LaneLearner final : public Learner {
 public:
  LaneLearner(std::shared_ptr<const Problem> problem, u64 p, const Residues& scalars, const Residues& point, u64 seed)
      : problem_(problem), F(p), random_(seed), columns_(problem->filtration),
        maker_(*problem, columns_, F, scalars, point), E(F, columns_.starts()) {
    E.parameters.push_back(constant(F, 1));
  }

  bool extend(size_t max_columns, size_t max_entries, size_t threads, Poll& poll) override {
    threads = std::clamp<size_t>(threads, 1, MAX_THREADS);
    Rows rows;
    try {
      columns_.add_level(max_columns, poll);
      rows = maker_.level(entries(), max_entries, threads, poll);
    } catch (const TooLarge&) {
      return false;
    }
    const int level = columns_.levels() - 1;
    E.grow();
    for (const RowPointer& row : rows)
      if (row) E.note_depth(row->level, row->lower);
    const Queue queue = in_order(rows);
    for (RowPointer& row : rows)
      if (row && row->level == level && E.pivot_of[row->top[0].column] < 0) keep_unreduced(std::move(row));
    return select(queue, true, max_entries, 1, poll) && select(queue, false, max_entries, threads, poll);
  }

  void narrow(const std::vector<double>& slope, const std::vector<double>& radii) override {
    columns_.tube = {slope, radii};
  }

  bool confine(Poll& poll) override {
    basis_.clear();
    std::vector<Product> queue;
    for (int i = 0; i < problem_->elements; ++i) queue.push_back(element(i));
    for (const Product& product : queue)
      if (!fits(product)) return false;
    touched_.assign(E.pivots.size(), false);
    std::vector<bool> in_basis(columns_.size());
    while (!queue.empty()) {
      poll();
      for (int l = 0; l < W && !queue.empty(); ++l, queue.pop_back()) {
        const RowPointer row = maker_.row(queue.back());
        load_lane(E.work, row->top, l), load_lane(E.work, row->lower, l);
      }
      for (int level = columns_.levels(); level--;) {
        E.eliminate(level);
        for (int id : E.by_level[level])
          if (nonzero(E.multipliers[id])) touched_[id] = true;
        E.descend(level);
      }
      bool closes = true;
      for (int column = 0; column < columns_.size(); ++column) {
        if (!nonzero(E.work[column])) continue;
        E.work[column] = splat(0);
        if (in_basis[column]) continue;
        in_basis[column] = true, basis_.push_back(column);
        for (int a = 0; a < problem_->actions && closes; ++a) {
          queue.push_back(image(a, column));
          closes = fits(queue.back());
        }
      }
      if (!closes) return false;
    }
    std::sort(basis_.begin(), basis_.end());
    return true;
  }

  bool basis_is_free() const override {
    for (int column : basis_)
      if (E.pivot_of[column] >= 0) return false;
    return true;
  }

  std::vector<Monomial> basis() const override {
    std::vector<Monomial> result;
    for (int column : basis_) result.push_back(columns_.monomial(column));
    return result;
  }

  bool basis_ends_before(int column) const override { return basis_.empty() || basis_.back() < column; }

  // Prunes backwards from the pivots that confine() used.
  std::shared_ptr<Trace> trace() const override {
    std::vector<bool> needed = touched_;
    for (size_t id = needed.size(); id--;) {
      if (!needed[id]) continue;
      for (size_t k = E.pivots[id].used.begin; k < E.pivots[id].used.end; ++k) needed[E.index[k]] = true;
      for (int above : sources_[id]->passed) needed[above] = true;
    }
    auto trace = std::make_shared<Trace>();
    trace->problem = problem_, trace->basis = basis_;
    std::vector<int> ids;
    for (size_t id = 0; id < needed.size(); ++id)
      if (needed[id]) ids.push_back(int(id));
    for (int id : ids) trace->rows.push_back(traced(sources_[id]->product, E.pivots[id].lead, sources_[id]->unreduced));
    for (int i = 0; i < problem_->elements; ++i) trace->targets.push_back(traced(element(i)));
    for (int a = 0; a < problem_->actions; ++a)
      for (int column : basis_) trace->targets.push_back(traced(image(a, column)));
    Reordering(*trace, ids, E, maker_).run();
    trace->compact(columns_.starts());
    return trace;
  }

  const Columns& columns() const override { return columns_; }

 private:
  using Pivot = Echelon<Word>::Pivot;
  // Each thread has several vectors a column, and needs this many entries to be worth starting.
  static constexpr size_t MAX_THREADS = 8, SHARE = 50000;

  size_t entries() const { return kept_entries_ + E.index.size(); }

  Product element(int i) const { return {problem_->element(i), Monomial(problem_->filtration.nvars + 1)}; }
  Product image(int action, int column) const {
    Monomial m = columns_.monomial(column);
    const int component = m.back();
    m.back() = 0;
    return {problem_->action(action, component), m};
  }
  bool fits(const Product& product) const {
    if (!columns_.tube.slope.empty())
      return Problem::has_columns(problem_->operators[product.op], product.multiplier, columns_);
    for (const Shift& shift : problem_->operators[product.op])
      if (!shift.kills(product.multiplier) &&
          problem_->filtration.level(shift.apply(product.multiplier)) >= columns_.levels())
        return false;
    return true;
  }

  Trace::Row traced(const Product& product, int lead = -1, bool unreduced = false) const {
    return {product, problem_->columns_of(product, columns_), lead, unreduced};
  }

  void keep(RowPointer row) {
    kept_entries_ += row->lower.size();
    row->top = Entries();
    sources_.push_back(std::move(row));
  }

  void keep_unreduced(RowPointer row) {
    const u64 unit = unit_of(row->top[0].scalar);
    Pivot pivot{F.in(unit), row->top[0].column, E.open(), {}, &row->lower, {}};
    for (size_t k = 1; k < row->top.size(); ++k)
      E.push(pivot.top, row->top[k].column, F.in(F.neg(F.mul(F.out(row->top[k].scalar), unit))));
    E.add_pivot(pivot);
    row->unreduced = true;
    keep(std::move(row));
  }

  // Neighbouring rows tend to share their leading coefficient.
  u64 unit_of(Word lead) {
    if (lead != last_lead_) last_lead_ = lead, last_unit_ = F.inv(F.out(lead));
    return last_unit_;
  }

  // Insert the rows that are new: new in their top level with `top_only`, else new at all.
  bool select(const Queue& rows, bool top_only, size_t max_entries, size_t threads, Poll& poll) {
    // Each thread has a set of functionals. Most levels need just one, so their number grows slowly.
    size_t sets = 1;
    for (size_t next = 0; next < rows.size() && entries() <= max_entries;) {
      while (functionals_.size() < sets) functionals_.emplace_back(E, random_()), descents_.emplace_back(E);
      if (!top_only) in_parallel(sets, sets, poll, [&](size_t k, size_t, Poll& own) { functionals_[k].complete(own); });
      Rows batch = independent_rows(rows, next, top_only, sets, poll);
      insert(batch, top_only, poll);
      sets = std::min({2 * sets, threads, 1 + entries() / SHARE});
    }
    return entries() <= max_entries;
  }

  // Take out the first rows from `next` on that are independent, at most W for each set of functionals.
  Rows independent_rows(const Queue& rows, size_t& next, bool top_only, size_t sets, Poll& poll) {
    Rows batch;
    for (Sketch sketch(F, sets); next < rows.size() && !sketch.is_full(); ++next) {
      if (next % 64 == 0) poll();
      RowPointer& row = *rows[next];
      if (!row || (top_only && row->level != columns_.levels() - 1)) continue;
      Vec* const values = sketch.next();
      values[0] = top_only ? functionals_[0].on_top(*row) : functionals_[0].on(*row);
      if (!nonzero(values[0])) continue;
      for (size_t k = 1; k < sets; ++k) values[k] = functionals_[k].on(*row);
      if (sketch.keep_next()) batch.push_back(std::move(row));
    }
    return batch;
  }

  // Eliminate independent rows, one a lane, from the top level down until each has become a pivot.
  void insert(Rows& batch, bool top_only, Poll& poll) {
    const size_t groups = vectors_for(batch.size());
    const auto count = [&](size_t g) { return std::min<size_t>(W, batch.size() - g * W); };
    for (size_t g = 0; g < groups; ++g) descents_[g].start(&batch[g * W], count(g), top_only);
    if (groups > 1) in_parallel(groups, groups, poll, [&](size_t g, size_t, Poll& own) { descents_[g].fall(own); });
    for (size_t g = 0; g < groups; ++g) {
      Descent& descent = descents_[g];
      for (size_t left = count(g); left && descent.level >= 0;) {
        poll();
        descent.sweep();
        for (size_t l = 0; l < count(g); ++l)
          if (descent.rows[l] && make_pivot(descent, l, top_only)) --left;
        if (left) descent.leave_level();
      }
    }
  }

  // Turn a lane into a pivot if anything of it is left in this level, and clear it.
  bool make_pivot(Descent& descent, int lane, bool top_only) {
    Vecs& work = descent.work;
    auto at = descent.support.begin();
    const auto end = descent.support.end();
    while (at != end && work[*at].v[lane] == 0) ++at;
    if (at == end) return false;
    RowPointer& row = descent.rows[lane];
    const u64 unit = unit_of(take(work[*at], lane)), minus = F.neg(unit);
    Pivot pivot{F.in(unit), *at, E.open(), {}, row->level == descent.level ? &row->lower : nullptr, {}};
    while (++at != end)
      if (const Word c = take(work[*at], lane); c != 0) E.push(pivot.top, *at, F.in(F.mul(F.out(c), minus)));
    pivot.used = E.open();
    for (size_t k = 0; k < descent.used.size(); ++k)
      if (const Word c = take(descent.multiples[k], lane); c != 0) E.push(pivot.used, descent.used[k], c);
    pivot.fallen = E.open();
    for (int column = E.bottom(descent.level); column < E.starts[descent.level] && !top_only; ++column)
      if (const Word c = take(work[column], lane); c != 0 && !pivot.given) E.push(pivot.fallen, column, c);
    descent.apply(E.add_pivot(pivot));
    for (Functionals& set : functionals_) set.note_pivot(pivot.lead);
    keep(std::move(row));
    return true;
  }

  static Word take(Vec& from, int lane) {
    const Word c = from.v[lane];
    if (c != 0) from.v[lane] = 0;
    return c;
  }

  const std::shared_ptr<const Problem> problem_;
  const Field F;
  Random random_;
  Columns columns_;
  mutable RowMaker maker_;
  Echelon<Word> E;
  // The row that each pivot came from.
  Rows sources_;
  size_t kept_entries_ = 0;
  // One of each for each thread.
  std::vector<Functionals> functionals_;
  std::vector<Descent> descents_;
  Word last_lead_ = 0;
  u64 last_unit_ = 0;
  std::vector<int> basis_;
  std::vector<bool> touched_;
};
