// The elements met in one computation, their left multiples, and how each one arose.
#pragma once
#include <deque>

#include "../poll.hpp"
#include "monomials.hpp"

namespace mct::groebner {

// Elements as they cross to Python: 2n + 1 entries and one coefficient for each term.
struct Elements {
  Words sizes, entries, coefficients;
};

struct Multiple {
  Id element, shift;
};

// The leading term comes first, except in the input.
struct Element {
  Ids monomials;
  Words coefficients;
  // When tracing: this is recipe[0], reduced by the others in turn, then made monic.
  std::vector<Multiple> recipe;
  // The numbers of d_i * this among the derivatives, where they are known.
  Ids derivatives;
};

// d * c x^a d^b = c x^a d^(b+1) + a c x^(a-1) d^b. The first term keeps the place of its source.
// This is the second one, which is multiplied by the commutator of d and x if that is not 1.
struct Lowering {
  Id source, target, factor;
};

struct Derivative : Element {
  std::vector<Lowering> lowerings;
};

// `to` holds the coefficients of `from`, then zeros, and becomes those of the derivative.
inline void lower(const Field& field, const std::vector<Lowering>& lowerings, const Word* from,
                  Word* to) {
  for (const Lowering& l : lowerings)
    to[l.target] = field.add(to[l.target], field.mul(from[l.source], l.factor));
}

// A left multiple of an element. It shares its coefficients with a derivative.
struct Row {
  Multiple origin{NONE, NONE};
  Ids columns;
  const Word* coefficients = nullptr;
};

class Store {
 public:
  Store(const Shape& shape, Word prime, bool trace, Poll hook)
      : monomials(shape), field(prime), tracing(trace), poll(hook) {}

  Monomials monomials;
  const Field field;
  const bool tracing;
  Poll poll;
  std::deque<Element> elements;

  Id lead(Id element) const { return elements[element].monomials[0]; }

  // The multiple of an element that has this leading monomial.
  Multiple lift(Id element, Id monomial) {
    return {element, monomials.quotient(monomial, lead(element))};
  }

  // Reading the clock for each short row would cost more than the row.
  void spend(std::size_t work) {
    if ((work_ += work + 16) < 1 << 14) return;
    work_ = 0;
    poll();
  }

  Id keep(Element&& element) {
    elements.push_back(std::move(element));
    return elements.size() - 1;
  }

  Id keep_monic(Element&& element) {
    if (element.monomials.empty()) return NONE;
    field.make_monic(element.coefficients.data(), element.coefficients.size());
    return keep(std::move(element));
  }

  Ids read(const Elements& given) {
    const std::size_t width = 2 * monomials.n + 1;
    if (given.entries.size() != width * given.coefficients.size())
      throw std::invalid_argument("the monomials do not match the coefficients");
    Ids result;
    std::size_t term = 0;
    for (Word size : given.sizes) {
      if (size > given.coefficients.size() - term) throw std::invalid_argument("too few terms");
      Element element;
      for (; size--; ++term) {
        spend(width);
        const Word* entries = &given.entries[term * width];
        element.monomials.push_back(monomials.make([&](std::size_t i) { return entries[i]; }));
        element.coefficients.push_back(given.coefficients[term] % field.p);
      }
      result.push_back(keep(std::move(element)));
    }
    return result;
  }

  void write(const Element& element, Elements& out) const {
    out.sizes.push_back(element.monomials.size());
    for (Id m : element.monomials)
      for (std::size_t i = 0; i <= 2 * monomials.n; ++i)
        out.entries.push_back(monomials.entry(m, i));
    for (Word c : element.coefficients) out.coefficients.push_back(c);
  }

  // d^b * element, for the shift x^a d^b. One derivation at a time needs no binomial coefficient,
  // and so is right in every characteristic. `step(from, to)` sees each link of the chain.
  template <class Step>
  const Element& derivative(Multiple multiple, Step step) {
    Element* current = &elements[multiple.element];
    for (std::size_t i = 0; i < monomials.n; ++i)
      for (Id order = monomials.entry(multiple.shift, monomials.n + i); order; --order) {
        current->derivatives.resize(monomials.n, NONE);
        if (current->derivatives[i] == NONE) current->derivatives[i] = derive(*current, i);
        Derivative& next = derivatives_[current->derivatives[i]];
        step(*current, next);
        current = &next;
      }
    return *current;
  }

  Row row(Multiple multiple) {
    const Element& source = derivative(multiple, [](const Element&, const Derivative&) {});
    const Id powers = monomials.make(
        [&](std::size_t i) { return i < monomials.n ? monomials.entry(multiple.shift, i) : 0; });
    Row result{multiple, source.monomials, source.coefficients.data()};
    if (powers != Monomials::ONE)
      for (Id& m : result.columns) m = monomials.product(m, powers);
    spend(result.columns.size());
    cached_ += result.columns.size();
    return result;
  }

  // Drops the derivatives once they and their rows fill much memory. If so, all rows are void.
  bool trim() {
    if (cached_ < std::size_t(1) << 27) return false;
    forget_derivatives();
    return true;
  }

  void forget_derivatives() {
    for (Element& element : elements) element.derivatives.clear();
    derivatives_.clear();
    cached_ = 0;
  }

 private:
  // Terms that cancel stay, as zeros, so that the support serves at other primes too.
  Id derive(const Element& from, std::size_t i) {
    const Id x = monomials.generator(i), d = monomials.generator(monomials.n + i);
    const Id size = from.monomials.size(), commutator = monomials.commutator(i);
    Derivative to;
    for (Id m : from.monomials) to.monomials.push_back(monomials.product(m, d));
    places_.resize(monomials.size(), NONE);
    for (Id k = 0; k < size; ++k) places_[to.monomials[k]] = k;
    for (Id k = 0; k < size; ++k) {
      const Id factor = monomials.entry(from.monomials[k], i) % field.p;
      if (!factor) continue;
      Id m = monomials.quotient(from.monomials[k], x);
      if (commutator != Monomials::ONE) m = monomials.product(m, commutator);
      const bool known = m < places_.size() && places_[m] != NONE;
      to.lowerings.push_back({k, known ? places_[m] : Id(to.monomials.size()), factor});
      if (!known) to.monomials.push_back(m);
    }
    for (Id k = 0; k < size; ++k) places_[to.monomials[k]] = NONE;
    to.coefficients = from.coefficients;
    to.coefficients.resize(to.monomials.size());
    lower(field, to.lowerings, from.coefficients.data(), to.coefficients.data());
    spend(size);
    cached_ += 5 * to.monomials.size();
    derivatives_.push_back(std::move(to));
    return derivatives_.size() - 1;
  }

  std::deque<Derivative> derivatives_;
  Ids places_;
  std::size_t work_ = 0, cached_ = 0;
};

}  // namespace mct::groebner
