// The minimal polynomial of an operator on one element of a quotient module.
#pragma once
#include "reducer.hpp"

namespace mct::groebner {

// Takes the normal forms of a, Pa, P^2 a, ... in turn, until one depends on those before it.
class Powers {
 public:
  Powers(Store& store, const Ids& basis) : store_(store), reducer_(store), basis_(basis) {
    std::stable_sort(basis_.begin(), basis_.end(), [&](Id a, Id b) {
      return store.elements[a].monomials.size() < store.elements[b].monomials.size();
    });
  }

  // The monic polynomial, constant term first. The search does not end if there is none.
  Words minimal_polynomial(Id P, Id a) {
    const Field& field = store_.field;
    for (Words polynomial{1};; polynomial.insert(polynomial.begin(), 0)) {
      const Element image = reducer_.remainder(a, basis_);
      add(image.monomials, image.coefficients.data(), 1);
      for (const auto& [number, lower] : echelon_) {
        const Element& row = store_.elements[number];
        const Word c = field.sub(0, field.take(sums_[row.monomials[0]]));
        field.add_multiple(sums_.data(), row.monomials.data() + 1, row.coefficients.data() + 1,
                           row.monomials.size() - 1, c);
        for (std::size_t i = 0; i < lower.size(); ++i)
          polynomial[i] = field.add(polynomial[i], field.mul(c, lower[i]));
        store_.spend(row.monomials.size());
      }
      Element rest = collected();
      const Word scale =
          field.inv(rest.monomials.empty() ? polynomial.back() : rest.coefficients[0]);
      for (Word& c : polynomial) c = field.mul(c, scale);
      const Id row = store_.keep_monic(std::move(rest));
      if (row == NONE) return polynomial;
      echelon_.emplace_back(row, polynomial);
      a = product(P, row);
    }
  }

 private:
  void add(const Ids& monomials, const Word* coefficients, Word c) {
    sums_.resize(store_.monomials.size());
    store_.field.add_multiple(sums_.data(), monomials.data(), coefficients, monomials.size(), c);
  }

  // Empties the sums. The terms come in no particular order.
  Element collected() {
    Element result;
    for (Id m = 0; m < sums_.size(); ++m)
      if (const Word c = sums_[m] ? store_.field.take(sums_[m]) : 0) {
        result.monomials.push_back(m);
        result.coefficients.push_back(c);
      }
    store_.spend(sums_.size());
    return result;
  }

  Id product(Id P, Id a) {
    const Element& left = store_.elements[P];
    for (std::size_t i = 0; i < left.monomials.size(); ++i) {
      const Row row = store_.row({a, left.monomials[i]});
      add(row.columns, row.coefficients, left.coefficients[i]);
    }
    return store_.keep(collected());
  }

  Store& store_;
  Reducer reducer_;
  Ids basis_;
  Words sums_;
  // Each row lacks the first monomials of those before it, and is its polynomial applied to a.
  std::vector<std::pair<Id, Words>> echelon_;
};

}  // namespace mct::groebner
