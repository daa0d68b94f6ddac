// The ODEs of many first-order systems modulo one prime, which exceeds their degrees.
#pragma once
#include <utility>

#include "kernels.hpp"

namespace mct {

inline Residues trimmed(Residues f) {
  while (!f.empty() && !f.back()) f.pop_back();
  return f;
}

// Returns the quotient by a monic polynomial, and leaves the remainder in f.
inline Residues divide(const Modulus& F, Residues& f, const Residues& divisor) {
  Residues quotient(f.size() < divisor.size() ? 0 : f.size() - divisor.size() + 1);
  for (size_t e = quotient.size(); e--;) {
    const u64 minus = F.neg(quotient[e] = f[e + divisor.size() - 1]);
    for (size_t k = 0; k < divisor.size(); ++k) f[e + k] = F.muladd(minus, divisor[k], f[e + k]);
  }
  f = trimmed(f);
  return quotient;
}

inline Residues monic(const Modulus& F, const Residues& f) {
  return F.product(f, {F.inv(f.back())});
}

// Divides the monic f by its greatest common divisor with g, which it returns.
inline Residues split_off(const Modulus& F, Residues& f, Residues g) {
  Residues common = f;
  for (g = trimmed(g); !g.empty(); std::swap(common, g)) divide(F, common, g = monic(F, g));
  f = divide(F, f, common);
  return common;
}

// Coprime factors of the monic d with their multiplicities, given the trace of the matrix over d.
inline std::vector<std::pair<Residues, int>> coprime_factors(const Modulus& F, Residues d,
                                                             const Residues& trace) {
  Residues slope(std::max(d.size(), trace.size()));
  for (size_t e = 1; e < d.size(); ++e) slope[e - 1] = F.mul(d[e], e);
  std::vector<std::pair<Residues, int>> factors;
  Residues repeated = split_off(F, d, slope);
  for (int m = 1; d.size() > 1; ++m) {
    const Residues higher = split_off(F, d, repeated);
    repeated = divide(F, repeated, higher);
    // An apparent singularity cancels from the derivatives only if it has a factor to itself. As a
    // rule it is a simple pole, where the trace has the residue 1 or -1.
    for (i64 residue = -1; m == 1 && residue <= 1; residue += 2) {
      Residues test = trace;
      test.resize(slope.size());
      for (size_t e = 0; e < test.size(); ++e)
        test[e] = F.muladd(slope[e], F.of(-residue), test[e]);
      factors.emplace_back(split_off(F, d, test), m);
    }
    factors.emplace_back(std::exchange(d, higher), m);
  }
  return factors;
}

// A row of `table` belongs to each power of t. It holds the coordinates of the element, the matrix
// of d/dt, and their common denominator. The result has the size 0 if the first or the last is
// zero.
inline EulerSystem euler_system(const Modulus& F, View table, size_t size) {
  Residues d(table.rows), trace(table.rows);
  for (size_t e = 0; e < table.rows; ++e) d[e] = table.at(e, table.columns - 1);
  EulerSystem system;
  if ((d = trimmed(d)).empty()) return system;
  const u64 unit = F.inv(d.back());
  int v = 0;
  while (!d[v]) ++v;
  // The matrix of t d/dt keeps t in its denominator, since the element may have a pole there.
  system.factors = {{0, 1}}, system.multiplicities = {std::max(v - 1, 1)};
  system.element_poles = {v};
  system.numerator.resize((system.multiplicities[0] + 1 - v) * size * size);
  for (size_t e = 0; e < table.rows; ++e) {
    const u64* const row = table.data + e * table.columns;
    system.element.insert(system.element.end(), row, row + size);
    for (size_t k = 0; k < size * size; ++k) system.numerator.push_back(F.mul(row[size + k], unit));
    for (size_t k = 0; k < size; ++k)
      trace[e] = F.muladd(row[size + k * (size + 1)], unit, trace[e]);
  }
  system.element = trimmed(system.element);
  if (system.element.empty()) return system;
  system.element.resize((system.element.size() + size - 1) / size * size);
  system.size = int(size);
  d = monic(F, d);
  for (auto [factor, m] : coprime_factors(F, d, trace)) {
    if (!factor[0]) factor.erase(factor.begin());
    if (factor.size() == 1) continue;
    system.factors.push_back(factor);
    system.multiplicities.push_back(m), system.element_poles.push_back(m);
  }
  return system;
}

// For each row of `tables`, what Kernels::eliminate gives for the system in that row.
inline std::vector<Matrix> eliminate_each(const Kernels& kernels, u64 p, View tables, size_t size,
                                          const Shape& shape, u64 seed, size_t threads,
                                          Poll& poll) {
  const Modulus F(p);
  const size_t width = size * size + size + 1;
  Random random(seed);
  Workspace workspace;
  std::vector<Matrix> result(tables.rows);
  for (size_t i = 0; i < tables.rows; ++i) {
    const View table{tables.data + i * tables.columns, tables.columns / width, width};
    const EulerSystem system = euler_system(F, table, size);
    if (system.size)
      result[i] = kernels.eliminate(system, p, shape, random(), threads, workspace, poll);
  }
  return result;
}

inline bool is_ode_of(const Kernels& kernels, u64 p, View table, size_t size, View relation,
                      u64 seed, Poll& poll) {
  const EulerSystem system = euler_system(Modulus(p), table, size);
  return system.size && kernels.annihilates(system, p, relation, 2, seed, poll);
}

}  // namespace mct
