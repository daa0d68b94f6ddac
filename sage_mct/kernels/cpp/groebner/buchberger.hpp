// Buchberger's algorithm: one S-polynomial at a time, in order of sugar.
#pragma once
#include "pairs.hpp"
#include "reducer.hpp"

namespace mct::groebner {

inline Ids buchberger(Store& store, const Ids& generators) {
  Pairs pairs(store);
  Reducer reducer(store);
  const auto consider = [&](Element&& rest, std::int64_t sugar) {
    const Id g = store.keep_monic(std::move(rest));
    if (g != NONE) pairs.insert(g, sugar);
  };
  for (Id g : generators) consider(reducer.remainder(g, pairs.basis()), 0);
  while (!pairs.empty()) {
    const Pair pair = pairs.take_one();
    const auto choose = [&](Id m) { return m == pair.lcm ? pair.second : pairs.divisor(m); };
    consider(reducer.remainder(store.lift(pair.first, pair.lcm), choose), pair.sugar);
  }
  return pairs.basis();
}

}  // namespace mct::groebner
