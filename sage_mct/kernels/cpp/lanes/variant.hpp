// The kernels, written once. Each instruction set includes this file in a namespace of its own,
// after defining NAME, W, Word, Vec and Field.

// clang-format off
#include "array.hpp"
#include "tiles.hpp"
#include "linear.hpp"
#include "kernel_solver.hpp"
#include "transform.hpp"
#include "interpolation.hpp"
#include "derivatives.hpp"
#include "coset_solver.hpp"
#include "elimination.hpp"
#include "point_check.hpp"
#include "series.hpp"
#include "remainder.hpp"
#include "echelon.hpp"
#include "learner.hpp"
#include "replay.hpp"
#include "exercise.hpp"
// clang-format on

class Variant final : public Kernels {
 public:
  std::string name() const override { return NAME; }
  int prime_bits() const override { return PRIME_BITS; }

  std::shared_ptr<Learner> learner(std::shared_ptr<const Problem> problem, u64 p, const Residues& scalars,
                                   const Residues& point, u64 seed) const override {
    return std::shared_ptr<Learner>(new LaneLearner(problem, p, scalars, point, seed));
  }
  std::shared_ptr<Replay> replay(std::shared_ptr<Trace> trace, u64 p, const Residues& scalars, bool cofactors,
                                 Poll& poll) const override {
    return std::shared_ptr<Replay>(new LaneReplay(trace, p, scalars, cofactors, poll));
  }

  Matrix eliminate(const EulerSystem& system, u64 p, const Shape& shape, u64 seed, size_t threads,
                   Workspace& workspace, Poll& poll) const override {
    const Field F(p);
    Matrix result;
    for (u64 attempt = 0; attempt < 4 && !result.rows; ++attempt)
      result = Elimination(F, system, seed + attempt, threads, workspace.reset(), poll).relation(shape);
    return result;
  }
  bool annihilates(const EulerSystem& system, u64 p, View relation, size_t points, u64 seed,
                   Poll& poll) const override {
    return PointCheck(Field(p), system).holds(relation, points, seed, poll);
  }
  Matrix series(u64 p, View blocks, const Residues& d, View given, size_t count, Poll& poll) const override {
    return SeriesSolver(Field(p), blocks, d, given).solve(count, poll);
  }

  Matrix interpolate(u64 p, const Residues& nodes, View values, Poll& poll) const override {
    const Field F(p);
    const Transform identity(F, 1);
    return export_polynomials(F, samples_at(F, identity, nodes, values).polynomials(nullptr, poll));
  }
  Matrix interpolate_fractions(u64 p, const Residues& nodes, View values, size_t spare, u64 seed,
                               Poll& poll) const override {
    const Field F(p);
    const Transform identity(F, 1);
    Random random(seed);
    return export_polynomials(F, samples_at(F, identity, nodes, values).fractions(spare, random, poll));
  }
  Matrix multiply(u64 p, View a, View b, Poll& poll) const override { return product(Field(p), a, b, poll); }
  Matrix echelon_form(u64 p, View a, Poll& poll) const override { return reduced_echelon_form(Field(p), a, poll); }

  Matrix chinese_remainder(const Residues& primes, const Residues& weights, const std::vector<const u64*>& images,
                           size_t count, const std::vector<i64>& limbs, Poll& poll) const override {
    return remainders(primes, weights, images, count, limbs, poll);
  }
  double exercise(const std::string& kernel, u64 p, size_t size, double count) const override {
    return exercise_kernel(kernel, Field(p), size, count);
  }
};

inline const Kernels* instance() {
  static const Kernels* const kernels = new Variant;
  return kernels;
}
