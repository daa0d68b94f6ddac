// What each instruction set provides. All data cross this interface as residues in [0, p).
#pragma once
#include <memory>
#include <string>

#include "problem.hpp"
#include "workspace.hpp"

namespace mct {

struct Matrix {
  size_t rows = 0, columns = 0;
  Residues data;
  Matrix() = default;
  Matrix(size_t m, size_t n) : rows(m), columns(n), data(m * n) {}
};

// A matrix that the caller owns.
struct View {
  const u64* data;
  size_t rows, columns;
  u64 at(size_t i, size_t j) const { return data[i * columns + j]; }
};

// Echelonises the rows of a problem, level by level, at one prime and one point.
class Learner {
 public:
  virtual ~Learner() = default;
  // Add the next level. False if that passes a bound; the learner is then spent.
  virtual bool extend(size_t max_columns, size_t max_entries, size_t threads, Poll& poll) = 0;
  // Keep to a tube from the next level on.
  virtual void narrow(const std::vector<double>& slope, const std::vector<double>& radii) = 0;
  // Look for a set of free monomials that holds the elements and is stable under the actions.
  virtual bool confine(Poll& poll) = 0;
  // True while no relation is known between the monomials that confine() found.
  virtual bool basis_is_free() const = 0;
  virtual std::vector<Monomial> basis() const = 0;
  virtual bool basis_ends_before(int column) const = 0;
  virtual std::shared_ptr<Trace> trace() const = 0;
  virtual const Columns& columns() const = 0;
};

// A trace modulo one prime. Several threads may run it at once.
class Replay {
 public:
  virtual ~Replay() = default;
  // A row of `points` holds the parameter monomials at one point. The same row of the result
  // holds the coordinates of all targets, then 1; or zeros, if the trace fails at that point.
  virtual Matrix run(View points, Poll& poll) const = 0;
};

// With theta = q s d/ds, the system theta I = (numerator / d) I and an element sum_j a_j I_j.
struct EulerSystem {
  int size = 0;
  u64 q = 1;
  // Indexed by degree, row and column.
  Residues numerator;
  // Monic and coprime; d is their product, with positive multiplicities.
  std::vector<Residues> factors;
  std::vector<int> multiplicities;
  // The numerators of the a_j, by degree and j, and the multiplicities in their denominator.
  Residues element;
  std::vector<int> element_poles;
};

// What earlier primes tell of the operator. A length of 0 tells nothing.
struct Shape {
  int order = 0;
  size_t length = 0;
  // If not empty: the Wronskian is the leading coefficient times these powers of the factors.
  std::vector<int> wronskian;
};

class Kernels {
 public:
  virtual ~Kernels() = default;
  virtual std::string name() const = 0;
  virtual int prime_bits() const = 0;

  virtual std::shared_ptr<Learner> learner(std::shared_ptr<const Problem> problem, u64 p,
                                           const Residues& scalars, const Residues& point,
                                           u64 seed) const = 0;
  // With `cofactors`, the coordinates of a target continue with its coefficients on the rows.
  virtual std::shared_ptr<Replay> replay(std::shared_ptr<Trace> trace, u64 p, const Residues& scalars,
                                         bool cofactors, Poll& poll) const = 0;

  // The rows c_i of the least relation sum_i c_i(s) t^i (d/dt)^i a = 0, with s = t^q and the
  // last one monic. Empty if the field has too few points.
  virtual Matrix eliminate(const EulerSystem& system, u64 p, const Shape& shape, u64 seed,
                           size_t threads, Workspace& workspace, Poll& poll) const = 0;
  // Whether such a relation holds at so many random points.
  virtual bool annihilates(const EulerSystem& system, u64 p, View relation, size_t points, u64 seed,
                           Poll& poll) const = 0;
  // The first rows Y_m with sum_k (B_k - (n - k) d_k) Y_(n-k) = 0, for the square blocks B_k, that
  // continue the given ones. Empty unless there is exactly one way.
  virtual Matrix series(u64 p, View blocks, const Residues& d, View given, size_t count,
                        Poll& poll) const = 0;

  // One row of coefficients for each column of values.
  virtual Matrix interpolate(u64 p, const Residues& nodes, View values, Poll& poll) const = 0;
  // The same, for numerators; a last row holds their monic common denominator. Empty unless
  // `spare` nodes are left over to confirm it.
  virtual Matrix interpolate_fractions(u64 p, const Residues& nodes, View values, size_t spare,
                                       u64 seed, Poll& poll) const = 0;
  virtual Matrix multiply(u64 p, View a, View b, Poll& poll) const = 0;
  // The non-zero rows of the reduced echelon form.
  virtual Matrix echelon_form(u64 p, View a, Poll& poll) const = 0;

  // The integers sum_j ((weights[j] images[j][i]) mod p_j) M/p_j, centred modulo M = prod_j p_j,
  // as rows of two's complement words. `limbs` holds the M/p_j, then M, in base 2^46, centred.
  virtual Matrix chinese_remainder(const Residues& primes, const Residues& weights,
                                   const std::vector<const u64*>& images, size_t count,
                                   const std::vector<i64>& limbs, Poll& poll) const = 0;

  // Runs about `count` products of one kernel on data in cache, and returns how many it ran.
  virtual double exercise(const std::string& kernel, u64 p, size_t size, double count) const = 0;
};

// Null where the compiler or the processor lacks the instructions.
const Kernels* avx512_kernels();
const Kernels* avx2_kernels();
const Kernels* portable_kernels();

}  // namespace mct
