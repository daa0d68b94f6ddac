// A sparse echelon form, factored level by level.
//
// Only the part of a row in its top level is ever combined with other rows. A pivot records that
// combination, and the lower part of each row stays as it came, which is sparse.
//
// T is Word when learning, where the lanes hold different rows, and Vec when replaying, where they
// hold different points.

// `scalar` times a parameter monomial, in one column.
struct Entry {
  int column, parameter;
  Word scalar;
};
using Entries = std::vector<Entry>;

inline int level_of(const std::vector<int>& starts, int column) {
  return int(std::upper_bound(starts.begin(), starts.end(), column) - starts.begin()) - 1;
}

template <class T>
class Echelon {
 public:
  struct Range {
    size_t begin = 0, end = 0;
    size_t size() const { return end - begin; }
  };
  // The row is -unit (source + sum of used multiples of earlier pivots); it starts with -1 at `lead`.
  struct Pivot {
    T unit;
    int lead;
    Range top, used;
    // The source's lower part: given entries, or computed ones if it fell from a higher level.
    const Entries* given;
    Range fallen;
  };

  Echelon(const Field& field, const std::vector<int>& level_starts) : F(field), starts(level_starts) {}

  // Make room for the columns and levels there are now.
  void grow() {
    pivot_of.resize(starts.back(), -1);
    by_level.resize(starts.size() - 1);
    work.resize(starts.back()), multipliers.resize(starts.back());
  }
  void clear() {
    pivot_of.clear(), pivots.clear(), index.clear(), value.clear(), work.clear(), multipliers.clear();
    for (std::vector<int>& list : by_level) list.clear();
    grow();
  }

  // No row reaches more than `depth` levels below its own, so neither does what it becomes.
  void note_depth(int level, const Entries& lower) {
    for (const Entry& e : lower)
      if (e.column < bottom(level)) depth = level - level_of(starts, e.column);
  }
  int bottom(int level) const { return starts[std::max(level - depth, 0)]; }

  // work += c entries. Entries with the same parameter monomial are neighbours.
  void add_entries(const Entries& entries, Vec c) { add_entries(work.data(), entries, c); }
  void add_entries(Vec* w, const Entries& entries, Vec c) const {
    const Field G = F;
    Vec factor = c;
    int parameter = -1;
    for (const Entry& e : entries) {
      if (e.parameter != parameter) factor = G.mul(c, parameters[parameter = e.parameter]);
      w[e.column] = G.muladd(splat(e.scalar), factor, w[e.column]);
    }
  }

  // Clear the pivot columns of one level of `work`, leaving the multiples used in `multipliers`.
  void eliminate(int level) {
    for (int column = starts[level + 1]; column-- > starts[level];)
      if (pivot_of[column] >= 0 && (nonzero(work[column]) & lanes)) apply(pivot_of[column]);
  }
  void apply(int id) {
    const Vec c = multipliers[id] = work[pivots[id].lead];
    work[pivots[id].lead] = splat(0);
    add_range(work.data(), pivots[id].top, c);
  }

  // Finish what eliminate() began: add the lower parts of the sources, and clear `multipliers`.
  void descend(int level) { descend(level, work.data(), multipliers.data()); }
  void descend(int level, Vec* w, Vec* multiples) const {
    const std::vector<int>& list = by_level[level];
    for (size_t i = list.size(); i--;) {
      Vec& multiplier = multiples[list[i]];
      if (!(nonzero(multiplier) & lanes)) continue;
      const Pivot& pivot = pivots[list[i]];
      const Vec c = F.neg(F.mul(multiplier, splat(pivot.unit)));
      multiplier = splat(0);
      add_range(multiples, pivot.used, c);
      add_range(w, pivot.fallen, c);
      if (pivot.given) add_entries(w, *pivot.given, c);
    }
  }

  Range open() const { return {index.size(), index.size()}; }
  void push(Range& range, int i, const T& v) { index.push_back(i), value.push_back(v), ++range.end; }
  int add_pivot(const Pivot& pivot) {
    pivot_of[pivot.lead] = int(pivots.size());
    by_level[level_of(starts, pivot.lead)].push_back(int(pivots.size()));
    pivots.push_back(pivot);
    return pivot_of[pivot.lead];
  }

  const Field F;
  const std::vector<int>& starts;
  std::vector<Pivot> pivots;
  std::vector<int> pivot_of;
  std::vector<std::vector<int>> by_level;
  std::vector<int> index;
  Array<T> value;
  Vecs parameters, work, multipliers;
  int depth = 0;
  // The lanes that count; the others may hold anything.
  unsigned lanes = ALL_LANES;

  void add_range(Vec* to, Range range, Vec c) const {
    const Field G = F;
    const int* const at = index.data();
    const T* const v = value.data();
    for (size_t k = range.begin; k < range.end; ++k) to[at[k]] = G.muladd(splat(v[k]), c, to[at[k]]);
  }
};
