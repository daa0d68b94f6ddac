// The entry points of the Groebner kernel.
#pragma once
#include <memory>

#include "buchberger.hpp"
#include "f4.hpp"
#include "f5.hpp"
#include "minimal_polynomial.hpp"
#include "trace.hpp"

namespace mct::groebner {

enum Algorithm { BUCHBERGER, F4, F5 };

// One computation of a basis, which starts from the result of the stage before.
struct Stage {
  Shape shape;
  int algorithm = BUCHBERGER;
};

// The reduced basis, by increasing leading monomial. Its trace is kept if there is a place for it.
inline Elements reduced_basis(const std::vector<Stage>& plan, Word prime, const Elements& generators,
                              std::unique_ptr<Trace>* trace, Poll poll) {
  Store store(plan.at(0).shape, prime, trace != nullptr, poll);
  const Ids inputs = store.read(generators);
  Ids reduced = inputs;
  for (const Stage& stage : plan) {
    store.monomials.reorder(stage.shape);
    const Ids basis = stage.algorithm == BUCHBERGER ? buchberger(store, reduced)
                      : stage.algorithm == F4       ? f4(store, reduced)
                                                    : Signatures(store, reduced).run();
    reduced = Reducer(store).interreduce(basis);
  }
  if (trace) *trace = std::make_unique<Trace>(store, inputs, reduced);
  Elements result;
  for (Id g : reduced) store.write(store.elements[g], result);
  return result;
}

inline Ids read_divisors(Store& store, const Elements& divisors) {
  Reducer reducer(store);
  Ids monic;
  for (Id g : store.read(divisors))
    if (const Id h = store.keep_monic(reducer.remainder(g, Ids{})); h != NONE) monic.push_back(h);
  return monic;
}

inline Elements remainders(const Shape& shape, Word prime, const Elements& divisors,
                           const Elements& dividends, Poll poll) {
  Store store(shape, prime, false, poll);
  Reducer reducer(store);
  const Ids monic = read_divisors(store, divisors);
  Elements result;
  for (Id a : store.read(dividends)) store.write(reducer.remainder(a, monic), result);
  return result;
}

// `operands` are an operator, in component 0, and the element that it acts on.
inline Words minimal_polynomial(const Shape& shape, Word prime, const Elements& basis,
                                const Elements& operands, Poll poll) {
  Store store(shape, prime, false, poll);
  const Ids pair = store.read(operands);
  return Powers(store, read_divisors(store, basis)).minimal_polynomial(pair.at(0), pair.at(1));
}

// The product of a sparse matrix and a vector. An entry is three indices: of its row, of its column
// in `values`, and of its value in `factors`.
inline void sparse_product(Word prime, const Word* entries, std::size_t count, const Words& factors,
                           const Words& values, Words& result) {
  const Field field(prime);
  for (const Word* e = entries; e != entries + 3 * count; e += 3)
    result.at(e[0]) = field.muladd(values.at(e[1]), factors.at(e[2]), result.at(e[0]));
}

inline bool replay(const Trace& trace, Word prime, const Words& input, Words& output, Poll& poll) {
  return trace.replay(Field(prime), input, output, poll);
}

}  // namespace mct::groebner
