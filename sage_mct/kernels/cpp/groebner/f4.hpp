// Faugere's F4: all the pairs of least sugar are reduced in one sparse matrix.
#pragma once
#include <set>
#include <utility>

#include "pairs.hpp"

namespace mct::groebner {

// Rows hold monomials until `number_columns`, then columns, the largest monomial being column 0.
class Matrix {
 public:
  explicit Matrix(Store& store) : store_(store) {}

  void add_row(Multiple multiple) { rows_.push_back(visit(multiple)); }

  // The first multiple with a given leading monomial serves to reduce the others.
  void add_half_pair(Id element, Id lcm) {
    if (!halves_.emplace(element, lcm).second) return;
    Row row = visit(store_.lift(element, lcm));
    (pivots_[places_[lcm]].columns.empty() ? pivots_[places_[lcm]] : rows_.emplace_back()) =
        std::move(row);
  }

  void symbolic_preprocessing(const Pairs& pairs) {
    for (std::size_t i = 0; i < monomials_.size(); ++i) {
      store_.spend(pairs.basis().size());
      const Id divisor = pivots_[i].columns.empty() ? pairs.divisor(monomials_[i]) : NONE;
      if (divisor == NONE) continue;
      Row row = visit(store_.lift(divisor, monomials_[i]));
      pivots_[i] = std::move(row);
    }
    number_columns();
  }

  // Gaussian elimination. Returns the elements that lead in a new column, largest first.
  Ids new_pivots() {
    sums_.resize(monomials_.size());
    Ids found;
    for (const Row& row : rows_)
      if (const Id column = eliminate(row); column != NONE) found.push_back(column);
    std::sort(found.begin(), found.end());
    // Back substitution shortens the rows of all later matrices.
    for (auto column = found.rbegin(); column != found.rend(); ++column)
      eliminate(std::exchange(pivots_[*column], Row{}));
    for (Id& column : found) column = pivots_[column].origin.element;
    return found;
  }

 private:
  Row visit(Multiple multiple) {
    Row row = store_.row(multiple);
    places_.resize(store_.monomials.size(), NONE);
    for (Id m : row.columns)
      if (places_[m] == NONE) {
        places_[m] = monomials_.size();
        monomials_.push_back(m);
      }
    pivots_.resize(monomials_.size());
    return row;
  }

  void number_columns() {
    std::sort(monomials_.begin(), monomials_.end(), [&](Id a, Id b) {
      store_.spend(0);
      return store_.monomials.less(b, a);
    });
    std::vector<Row> sorted(pivots_.size());
    for (Id column = 0; column < monomials_.size(); ++column)
      sorted[column] = std::move(pivots_[std::exchange(places_[monomials_[column]], column)]);
    pivots_.swap(sorted);
    for (auto* rows : {&pivots_, &rows_})
      for (Row& row : *rows) {
        store_.spend(row.columns.size());
        for (Id& m : row.columns) m = places_[m];
      }
  }

  // Reduces a row. What is left becomes a pivot, whose column is returned; NONE for zero.
  Id eliminate(const Row& row) {
    if (row.columns.empty()) return NONE;
    const Field& field = store_.field;
    Element rest;
    Ids columns;
    if (store_.tracing) rest.recipe.push_back(row.origin);
    field.add_multiple(sums_.data(), row.columns.data(), row.coefficients, row.columns.size(), 1);
    const Id first = *std::min_element(row.columns.begin(), row.columns.end());
    store_.spend(sums_.size() - first);
    for (Id column = first; column < sums_.size(); ++column) {
      const Word c = sums_[column] ? field.take(sums_[column]) : 0;
      if (!c) continue;
      const Row& pivot = pivots_[column];
      if (pivot.columns.empty()) {
        columns.push_back(column);
        rest.monomials.push_back(monomials_[column]);
        rest.coefficients.push_back(c);
        continue;
      }
      field.add_multiple(sums_.data(), pivot.columns.data() + 1, pivot.coefficients + 1,
                         pivot.columns.size() - 1, field.p - c);
      if (store_.tracing) rest.recipe.push_back(pivot.origin);
      store_.spend(pivot.columns.size());
    }
    const Id g = store_.keep_monic(std::move(rest));
    if (g == NONE) return NONE;
    const Id lead = columns[0];
    pivots_[lead] = {{g, Monomials::ONE}, std::move(columns), store_.elements[g].coefficients.data()};
    return lead;
  }

  Store& store_;
  std::set<std::pair<Id, Id>> halves_;
  std::vector<Row> rows_, pivots_;  // pivots_[i], unless it is empty, leads with monomials_[i].
  Ids monomials_, places_;          // Each is the inverse of the other.
  Words sums_;
};

inline Ids f4(Store& store, const Ids& generators) {
  Pairs pairs(store);
  const auto reduce = [&](Matrix& matrix, std::int64_t sugar) {
    matrix.symbolic_preprocessing(pairs);
    for (Id g : matrix.new_pivots()) pairs.insert(g, sugar);
  };
  Matrix input(store);
  for (Id g : generators) input.add_row({g, Monomials::ONE});
  reduce(input, 0);
  while (!pairs.empty()) {
    store.trim();
    Matrix matrix(store);
    const std::vector<Pair> lowest = pairs.take_lowest();
    for (const Pair& pair : lowest)
      for (Id g : {pair.first, pair.second}) matrix.add_half_pair(g, pair.lcm);
    reduce(matrix, lowest[0].sugar);
  }
  return pairs.basis();
}

}  // namespace mct::groebner
