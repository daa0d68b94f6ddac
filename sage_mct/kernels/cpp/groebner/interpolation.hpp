// A basis over GF(p)(t), from the replays of a trace at many values of t.
#pragma once
#include <unordered_set>

#include "trace.hpp"

namespace mct::groebner {

// Polynomials in t are vectors of coefficients, lowest first, without trailing zeros.
inline Word evaluate(const Field& field, const Words& f, Word t) {
  Word value = 0;
  for (std::size_t i = f.size(); i--;) value = field.add(field.mul(value, t), f[i] % field.p);
  return value;
}

// f -= c t^shift g
inline void subtract(const Field& field, Words& f, Word c, std::size_t shift, const Words& g) {
  f.resize(std::max(f.size(), shift + g.size()));
  field.add_multiple(f.data() + shift, Dense{}, g.data(), g.size(), field.sub(0, c));
  for (std::size_t i = shift; i < shift + g.size(); ++i) f[i] = field.take(f[i]);
  while (!f.empty() && !f.back()) f.pop_back();
}

// f *= t - root
inline void add_root(const Field& field, Words& f, Word root) {
  const Words before = f;
  f.insert(f.begin(), 0);
  subtract(field, f, root, 0, before);
}

class Interpolation {
 public:
  // Each input coefficient is a polynomial; `sizes` are the numbers of terms of the outputs.
  Interpolation(const Trace& trace, const Words& sizes, Word prime, Word seed, Poll poll)
      : trace_(trace), field_(prime), random_(seed), poll_(poll) {
    for (Word size : sizes) {
      outputs_.push_back({weights_.size(), std::size_t(size), {}, {}, 0});
      while (size--) weights_.push_back(random_() % prime);
    }
  }

  // For each output, the numerators of its coefficients over their monic common denominator, all
  // padded to one length and put end to end. False if too many points are unlucky.
  bool run(const std::vector<Words>& input, std::vector<Words>& result) {
    const auto open = [](const Output& output) { return output.denominator.empty(); };
    for (std::size_t next = 3; std::any_of(outputs_.begin(), outputs_.end(), open);
         next += next / 8 + 1) {
      while (points_.size() < next)
        if (!sample(input) && ++failures_ > 2 + points_.size()) return false;
      for (Output& output : outputs_)
        if (open(output)) find_denominator(output);
    }
    for (const Output& output : outputs_) result.push_back(numerators(output));
    return true;
  }

 private:
  struct Output {
    std::size_t start, size;
    Words mixture;  // Interpolates a random combination, which has the common denominator.
    Words denominator;
    std::size_t length;
  };

  bool sample(const std::vector<Words>& input) {
    const Word t = random_() % field_.p;
    if (!tried_.insert(t).second) return false;
    Words at_t, values;
    for (const Words& f : input) at_t.push_back(evaluate(field_, f, t));
    if (!trace_.replay(field_, at_t, values, poll_)) return false;
    const Word scale = field_.inverse(evaluate(field_, modulus_, t));
    for (Output& output : outputs_) {
      if (!output.denominator.empty()) continue;
      poll_();
      Word excess = evaluate(field_, output.mixture, t);
      for (std::size_t i = output.start; i < output.start + output.size; ++i)
        excess = field_.sub(excess, field_.mul(weights_[i], values[i]));
      subtract(field_, output.mixture, field_.mul(excess, scale), 0, modulus_);
    }
    add_root(field_, modulus_, t);
    points_.push_back(t);
    values_.push_back(std::move(values));
    return true;
  }

  // Euclid's algorithm, up to a quotient of such a degree that spare points confirm the fraction.
  void find_denominator(Output& output) {
    const std::size_t spare = field_.p >> 40 ? 1 : 3;
    Words r = modulus_, s = output.mixture, u, v{1};
    while (!s.empty() && r.size() - s.size() <= spare) {
      poll_();
      const Word inverse = field_.inverse(s.back());
      while (r.size() >= s.size()) {
        const Word c = field_.mul(r.back(), inverse);
        const std::size_t shift = r.size() - s.size();
        subtract(field_, r, c, shift, s);
        subtract(field_, u, c, shift, v);
      }
      r.swap(s);
      u.swap(v);
    }
    if (s.empty()) return;
    subtract(field_, output.denominator, field_.p - field_.inverse(v.back()), 0, v);
    output.length = std::max(s.size(), v.size());
  }

  // Row j holds the polynomial that is 1 at point j and 0 at the others among the first `length`.
  const std::vector<Words>& lagrange(std::size_t length) {
    if (lagrange_.size() == length) return lagrange_;
    Words all{1};
    for (std::size_t j = 0; j < length; ++j) add_root(field_, all, points_[j]);
    lagrange_.assign(length, {});
    for (std::size_t j = 0; j < length; ++j) {
      poll_();
      Words others(length, 1);
      for (std::size_t i = length - 1; i; --i)
        others[i - 1] = field_.add(all[i], field_.mul(others[i], points_[j]));
      const Word scale = field_.inverse(evaluate(field_, others, points_[j]));
      subtract(field_, lagrange_[j], field_.p - scale, 0, others);
    }
    return lagrange_;
  }

  Words numerators(const Output& output) {
    const std::size_t length = output.length;
    const std::vector<Words>& basis = lagrange(length);
    Words result(output.size * length), scales;
    for (std::size_t j = 0; j < length; ++j)
      scales.push_back(evaluate(field_, output.denominator, points_[j]));
    for (std::size_t i = 0; i < output.size; ++i) {
      poll_();
      for (std::size_t j = 0; j < length; ++j)
        field_.add_multiple(&result[i * length], Dense{}, basis[j].data(), length,
                            field_.mul(values_[j][output.start + i], scales[j]));
    }
    for (Word& c : result) c = field_.take(c);
    return result;
  }

  const Trace& trace_;
  const Field field_;
  std::mt19937_64 random_;
  Poll poll_;
  std::vector<Output> outputs_;
  Words weights_, points_, modulus_{1};
  std::vector<Words> values_, lagrange_;
  std::unordered_set<Word> tried_;
  std::size_t failures_ = 0;
};

}  // namespace mct::groebner
