// Critical pairs, under the criteria that hold in Weyl algebras.
#pragma once
#include "store.hpp"

namespace mct::groebner {

struct Pair {
  std::int64_t sugar;
  Id lcm, first, second;
};

// A growing basis and its pending pairs, updated as by Gebauer and Moeller. The chain criterion
// holds as it stands. The product criterion needs elements that commute.
class Pairs {
 public:
  explicit Pairs(Store& store) : store_(store), monomials_(store.monomials) {}

  const Ids& basis() const { return basis_; }
  bool empty() const { return pending_.empty(); }

  // The shortest element that reduces the monomial, or NONE.
  Id divisor(Id monomial) const {
    for (std::size_t i = 0; i < basis_.size(); ++i)
      if (monomials_.divides(leads_[i], monomial)) return basis_[i];
    return NONE;
  }

  void insert(Id g, std::int64_t sugar) {
    const Id lead = store_.lead(g);
    describe(g, sugar);
    store_.spend(pending_.size());
    erase_if(pending_, [&](const Pair& pair) {
      return monomials_.divides(lead, pair.lcm) &&
             !monomials_.is_lcm(store_.lead(pair.first), lead, pair.lcm) &&
             !monomials_.is_lcm(store_.lead(pair.second), lead, pair.lcm);
    });
    add_pairs(g);
    erase_if(basis_, [&](Id h) { return monomials_.divides(lead, store_.lead(h)); });
    const auto shorter = [&](Id a, Id b) {
      return store_.elements[a].monomials.size() < store_.elements[b].monomials.size();
    };
    basis_.insert(std::upper_bound(basis_.begin(), basis_.end(), g, shorter), g);
    leads_.clear();
    for (Id h : basis_) leads_.push_back(store_.lead(h));
  }

  Pair take_one() {
    store_.spend(pending_.size());
    std::swap(*lowest(), pending_.back());
    const Pair pair = pending_.back();
    pending_.pop_back();
    return pair;
  }

  // Removes and returns all the pairs of least sugar.
  std::vector<Pair> take_lowest() {
    const Pair low = *lowest();
    const auto middle = std::partition(pending_.begin(), pending_.end(),
                                       [&](const Pair& pair) { return pair.sugar > low.sugar; });
    std::vector<Pair> taken(middle, pending_.end());
    pending_.erase(middle, pending_.end());
    return taken;
  }

 private:
  struct Facts {
    std::int64_t excess = 0;  // Of the sugar over the degree of the leading monomial.
    std::vector<bool> uses;   // Which generators occur.
  };

  template <class T, class Test>
  static void erase_if(std::vector<T>& items, Test test) {
    items.erase(std::remove_if(items.begin(), items.end(), test), items.end());
  }

  std::vector<Pair>::iterator lowest() {
    return std::min_element(pending_.begin(), pending_.end(), [&](const Pair& a, const Pair& b) {
      return a.sugar != b.sugar ? a.sugar < b.sugar : monomials_.less(a.lcm, b.lcm);
    });
  }

  void describe(Id g, std::int64_t sugar) {
    facts_.resize(store_.elements.size());
    facts_[g].uses.resize(2 * monomials_.n);
    for (Id m : store_.elements[g].monomials) {
      sugar = std::max(sugar, monomials_.degree(m));
      for (std::size_t i = 0; i < 2 * monomials_.n; ++i)
        if (monomials_.entry(m, i)) facts_[g].uses[i] = true;
    }
    facts_[g].excess = sugar - monomials_.degree(store_.lead(g));
  }

  // Whether the leading monomials are coprime and the elements plainly commute.
  bool needless(Id g, Id h) const {
    const std::size_t n = monomials_.n;
    for (std::size_t i = 0; i < 2 * n; ++i)
      if ((monomials_.entry(store_.lead(g), i) && monomials_.entry(store_.lead(h), i)) ||
          (facts_[g].uses[i] && facts_[h].uses[(i + n) % (2 * n)]))
        return false;
    return monomials_.rank == 1;
  }

  void add_pairs(Id g) {
    std::vector<std::pair<Pair, bool>> candidates;
    for (Id h : basis_) {
      if (monomials_.component(store_.lead(h)) != monomials_.component(store_.lead(g))) continue;
      const Id lcm = monomials_.lcm(store_.lead(h), store_.lead(g));
      const auto sugar = monomials_.degree(lcm) + std::max(facts_[h].excess, facts_[g].excess);
      candidates.push_back({{sugar, lcm, h, g}, needless(h, g)});
    }
    std::stable_sort(candidates.begin(), candidates.end(), [&](const auto& a, const auto& b) {
      if (a.first.lcm != b.first.lcm) return monomials_.less(a.first.lcm, b.first.lcm);
      return a.second != b.second ? a.second : a.first.sugar < b.first.sugar;
    });
    Ids kept;
    for (const auto& candidate : candidates) {
      store_.spend(kept.size());
      const auto divides = [&](Id m) { return monomials_.divides(m, candidate.first.lcm); };
      if (std::any_of(kept.begin(), kept.end(), divides)) continue;
      kept.push_back(candidate.first.lcm);
      if (!candidate.second) pending_.push_back(candidate.first);
    }
  }

  Store& store_;
  Monomials& monomials_;
  Ids basis_, leads_;  // The elements whose leading monomials are minimal, shortest first.
  std::vector<Facts> facts_;
  std::vector<Pair> pending_;
};

}  // namespace mct::groebner
