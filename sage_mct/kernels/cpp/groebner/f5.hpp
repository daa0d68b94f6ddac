// A signature algorithm of the F5 family: at most one reduction for each signature, in
// increasing order.
#pragma once
#include <set>

#include "reducer.hpp"

namespace mct::groebner {

class Signatures {
 public:
  Signatures(Store& store, const Ids& generators)
      : store_(store), monomials_(store.monomials), reducer_(store), generators_(generators),
        syzygies_(generators.size()), queue_(Less{monomials_}) {
    for (Id j = 0; j < generators.size(); ++j) {
      generators_[j] = store.keep_monic(reducer_.remainder(generators[j], Ids{}));
      if (generators_[j] != NONE) queue_.insert({store.lead(generators_[j]), j});
    }
  }

  Ids run() {
    // Once every e_k is a leading monomial, the submodule is everything.
    while (!queue_.empty() && units_.size() < monomials_.rank) {
      const Signature signature = *queue_.begin();
      queue_.erase(queue_.begin());
      store_.spend(basis_.size() + syzygies_[signature.index].size());
      if (!is_syzygy(signature)) treat(signature);
    }
    Ids result;
    for (const Signed& g : basis_) result.push_back(g.element);
    return result;
  }

 private:
  // m * e_index, with image = m * lm(f_index). Comparing images first is Schreyer's order.
  struct Signature {
    Id image, index;
  };
  struct Less {
    const Monomials& monomials;
    bool operator()(Signature a, Signature b) const {
      return a.image != b.image ? monomials.less(a.image, b.image) : a.index < b.index;
    }
  };
  // Of two multiples with one leading monomial, the lower ratio has the lower signature.
  using Ratio = std::vector<std::int64_t>;
  struct Signed {
    Id element, lead;
    Signature signature;
    Ratio ratio;
  };
  struct Choice {
    Id searched = 0, best = NONE;
    Signature signature{};
  };

  Signature signature_at(const Signed& g, Id monomial) {
    const Id shift = monomials_.quotient(monomial, g.lead);
    return {monomials_.product(g.signature.image, shift), g.signature.index};
  }

  bool is_syzygy(Signature signature) const {
    for (Id image : syzygies_[signature.index])
      if (monomials_.divides(image, signature.image)) return true;
    return false;
  }

  // An element whose multiple at this monomial has a signature below the bound, or NONE.
  Id regular_divisor(Id monomial, Signature bound) {
    if (monomial >= choices_.size()) choices_.resize(monomials_.size());
    Choice& choice = choices_[monomial];
    const Id before = choice.best;
    for (Id& i = choice.searched; i < basis_.size(); ++i)
      if (monomials_.divides(basis_[i].lead, monomial) &&
          (choice.best == NONE || basis_[i].ratio < basis_[choice.best].ratio))
        choice.best = i;
    if (choice.best == NONE) return NONE;
    if (choice.best != before) choice.signature = signature_at(basis_[choice.best], monomial);
    return queue_.key_comp()(choice.signature, bound) ? basis_[choice.best].element : NONE;
  }

  void treat(Signature signature) {
    // The rewriting criterion: only the multiple with the least leading monomial counts.
    const Signed* rewriter = nullptr;
    for (const Signed& g : basis_)
      if (g.signature.index == signature.index &&
          monomials_.divides(g.signature.image, signature.image) &&
          (!rewriter || rewriter->ratio < g.ratio))
        rewriter = &g;
    const auto choose = [&](Id m) { return regular_divisor(m, signature); };
    Multiple seed{generators_[signature.index], Monomials::ONE};
    if (rewriter) {
      seed = {rewriter->element, monomials_.quotient(signature.image, rewriter->signature.image)};
      if (choose(monomials_.product(rewriter->lead, seed.shift)) == NONE) return;
    }
    const Id element = store_.keep_monic(reducer_.remainder(seed, choose));
    if (element == NONE)
      syzygies_[signature.index].push_back(signature.image);
    else
      insert(element, signature);
  }

  void insert(Id element, Signature signature) {
    Signed added{element, store_.lead(element), signature, {}};
    for (std::size_t row = 0; row < monomials_.rows(); ++row)
      added.ratio.push_back(monomials_.weight(signature.image, row) -
                            monomials_.weight(added.lead, row));
    added.ratio.push_back(signature.index);
    for (const Signed& g : basis_) {
      if (monomials_.component(g.lead) != monomials_.component(added.lead)) continue;
      if (g.ratio == added.ratio) continue;
      const Id lcm = monomials_.lcm(g.lead, added.lead);
      const Signature larger = signature_at(g.ratio < added.ratio ? added : g, lcm);
      store_.spend(syzygies_[larger.index].size());
      if (!is_syzygy(larger)) queue_.insert(larger);
    }
    if (!monomials_.degree(added.lead)) units_.insert(added.lead);
    basis_.push_back(std::move(added));
  }

  Store& store_;
  Monomials& monomials_;
  Reducer reducer_;
  Ids generators_;
  std::vector<Signed> basis_;
  std::vector<Ids> syzygies_;    // For each index, the images of signatures that reduced to zero.
  std::vector<Choice> choices_;  // For each monomial, its divisor of least ratio.
  std::set<Signature, Less> queue_;
  std::set<Id> units_;
};

}  // namespace mct::groebner
