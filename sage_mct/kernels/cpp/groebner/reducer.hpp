// Left division of one element at a time.
#pragma once
#include "store.hpp"

namespace mct::groebner {

class Reducer {
 public:
  explicit Reducer(Store& store) : store_(store) {}

  // Cancels, from the top down, each monomial for which `choose` gives an element and not NONE.
  template <class Choose>
  Element remainder(Multiple seed, Choose choose) {
    if (store_.trim()) rows_.clear();
    Element rest;
    if (store_.tracing) rest.recipe.push_back(seed);
    add(store_.row(seed), 0, 1);
    while (!heap_.empty()) {
      std::pop_heap(heap_.begin(), heap_.end(), Less{store_.monomials});
      const Id top = heap_.back();
      heap_.pop_back();
      queued_[top] = false;
      const Word c = store_.field.take(sums_[top]);
      if (!c) continue;
      store_.spend(0);
      const Id divisor = choose(top);
      if (divisor == NONE) {
        rest.monomials.push_back(top);
        rest.coefficients.push_back(c);
        continue;
      }
      if (top >= rows_.size()) rows_.resize(store_.monomials.size());
      Row& row = rows_[top];
      if (row.origin.element != divisor) row = store_.row(store_.lift(divisor, top));
      if (store_.tracing) rest.recipe.push_back(row.origin);
      add(row, 1, store_.field.p - c);
    }
    return rest;
  }

  Element remainder(Id element, const Ids& divisors) {
    return remainder({element, Monomials::ONE}, [&](Id m) { return first_divisor(divisors, m); });
  }

  // The reduced basis, by increasing leading monomial, from any Groebner basis.
  Ids interreduce(Ids basis) {
    std::stable_sort(basis.begin(), basis.end(), [&](Id a, Id b) {
      return store_.monomials.less(store_.lead(a), store_.lead(b));
    });
    Ids reduced;
    for (Id g : basis)
      if (first_divisor(reduced, store_.lead(g)) == NONE)
        reduced.push_back(store_.keep_monic(remainder(g, reduced)));
    return reduced;
  }

 private:
  struct Less {
    const Monomials& monomials;
    bool operator()(Id a, Id b) const { return monomials.less(a, b); }
  };

  Id first_divisor(const Ids& divisors, Id monomial) const {
    for (Id g : divisors)
      if (store_.monomials.divides(store_.lead(g), monomial)) return g;
    return NONE;
  }

  void add(const Row& row, std::size_t first, Word c) {
    sums_.resize(store_.monomials.size());
    queued_.resize(store_.monomials.size());
    const Id* columns = row.columns.data() + first;
    const std::size_t size = row.columns.size() - first;
    store_.field.add_multiple(sums_.data(), columns, row.coefficients + first, size, c);
    std::uint8_t* const queued = queued_.data();
    for (std::size_t i = 0; i < size; ++i)
      if (!queued[columns[i]]) {
        queued[columns[i]] = true;
        heap_.push_back(columns[i]);
        std::push_heap(heap_.begin(), heap_.end(), Less{store_.monomials});
      }
    store_.spend(size);
  }

  Store& store_;
  Words sums_;
  std::vector<std::uint8_t> queued_;
  Ids heap_;
  std::vector<Row> rows_;  // For each monomial, the row that last cancelled it.
};

}  // namespace mct::groebner
