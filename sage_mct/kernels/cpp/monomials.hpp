// The columns of the linear system: monomials of K[x]^r, numbered level by level.
#pragma once
#include <algorithm>
#include <climits>
#include <cmath>
#include <vector>

#include "modulus.hpp"
#include "poll.hpp"

namespace mct {

// The exponents, then the component.
using Monomial = std::vector<int>;
using Form = std::vector<i64>;

// Thrown when the linear system outgrows the caller's bounds.
struct TooLarge {};

// The level of x^m e_i is ceil((max_k forms[k].m + offsets[i]) / step), and at least 0.
struct Filtration {
  int nvars = 0;
  i64 step = 1;
  std::vector<Form> forms;
  Form offsets;
  // Exponent i lies between lower[i] and upper[i] times max_k forms[k].m.
  std::vector<double> lower, upper;
  // Inequalities a.m + a[nvars] >= 0 that all monomials satisfy.
  std::vector<Form> domain;
  // Conditions a.m + a[nvars + i] = 0 modulo a.back(), which may be 0, on the columns x^m e_i.
  std::vector<Form> congruences;
  // Generators of a group under which the integral of a monomial is invariant, as square matrices.
  std::vector<Form> symmetries;
  // Forms that break ties between monomials of equal degree.
  std::vector<Form> order;

  i64 dot(const i64* a, const Monomial& m) const {
    i64 sum = 0;
    for (int i = 0; i < nvars; ++i) sum += a[i] * m[i];
    return sum;
  }
  i64 degree(const Monomial& m) const {
    i64 top = LLONG_MIN;
    for (const Form& form : forms) top = std::max(top, dot(form.data(), m));
    return top + offsets[m[nvars]];
  }
  i64 level(const Monomial& m) const { return std::max<i64>(0, (degree(m) + step - 1) / step); }
  bool in_lattice(const Monomial& m) const {
    for (const Form& a : congruences) {
      const i64 value = dot(a.data(), m) + a[nvars + m[nvars]];
      if (a.back() ? value % a.back() : value) return false;
    }
    return true;
  }
};

// At the level l, exponent i is within radii[i] of l * slope[i]. An empty tube bounds nothing.
struct Tube {
  std::vector<double> slope, radii;
};

// Lists the exponents m of the domain for which max_k (forms[k].m + slack[k]) has a given level.
// A `floor` takes the place of the domain's lower bounds on single exponents.
class LevelWalk {
 public:
  LevelWalk(const Filtration& filtration, const Form& slack, i64 level, Poll& poll, const Tube& tube,
            const Monomial& floor = {})
      : f_(filtration), level_(level), poll_(poll), point_(f_.nvars + 1) {
    const int n = f_.nvars;
    const i64 reach = std::max<i64>(0, level * f_.step - *std::min_element(slack.begin(), slack.end()));
    for (int i = 0; i < n; ++i) {
      if (std::max(-f_.lower[i], f_.upper[i]) * reach > 1e9) throw TooLarge{};
      low_.push_back(i64(std::floor(f_.lower[i] * reach - 1e-6)) + 1);
      high_.push_back(i64(std::floor(f_.upper[i] * reach + 1e-6)));
    }
    for (size_t i = 0; i < tube.slope.size(); ++i) {
      low_[i] = std::max(low_[i], i64(std::ceil(level * tube.slope[i] - tube.radii[i])));
      high_[i] = std::min(high_[i], i64(std::floor(level * tube.slope[i] + tube.radii[i])));
    }
    for (size_t i = 0; i < floor.size(); ++i) low_[i] = std::max<i64>(low_[i], floor[i]);
    for (const Form& a : f_.domain)
      if (const int i = axis_of(a); i >= 0 && floor.empty()) low_[i] = std::max(low_[i], -a[n]);
    for (size_t k = 0; k < f_.forms.size(); ++k) require(f_.forms[k], 1, level * f_.step - slack[k]);
    for (const Form& a : f_.domain)
      if (axis_of(a) < 0) require(a, -1, a[n]);
  }

  template <class Visit>
  void run(Visit&& visit, int i = 0) {
    if (i == f_.nvars) {
      if (has_level()) visit(point_);
      return;
    }
    if (++steps_ % 256 == 0) poll_();
    i64 low = low_[i], high = high_[i];
    for (const Bound& b : bounds_) narrow(low, high, b.a[i], b.room - b.least[i + 1]);
    // On the last axis, jump over the interval that belongs to lower levels.
    i64 first = high + 1, last = high;
    if (i + 1 == f_.nvars && level_ > 0) {
      first = low;
      for (size_t k = 0; k < f_.forms.size(); ++k) narrow(first, last, bounds_[k].a[i], bounds_[k].room - f_.step);
    }
    for (i64 e = low; e <= high; ++e) {
      if (e == first && first <= last && (e = last + 1) > high) break;
      point_[i] = int(e);
      for (Bound& b : bounds_) b.room -= b.a[i] * e;
      run(visit, i + 1);
      for (Bound& b : bounds_) b.room += b.a[i] * e;
    }
  }

 private:
  // a.m <= room; least[i] is the least that the variables from i on can contribute.
  struct Bound {
    Form a, least;
    i64 room;
  };
  // The exponent that an inequality bounds from below, or -1 if it says something else.
  int axis_of(const Form& a) const {
    const auto end = a.begin() + f_.nvars, one = std::find(a.begin(), end, 1);
    return one != end && std::count(a.begin(), end, 0) == f_.nvars - 1 ? int(one - a.begin()) : -1;
  }
  static i64 floor_div(i64 a, i64 b) { return b == 1 ? a : a / b - (a % b < 0); }
  // Intersect the interval with a e <= room.
  static void narrow(i64& low, i64& high, i64 a, i64 room) {
    if (a > 0) high = std::min(high, floor_div(room, a));
    if (a < 0) low = std::max(low, -floor_div(room, -a));
    if (a == 0 && room < 0) high = low - 1;
  }
  void require(const Form& form, int sign, i64 room) {
    Bound b{Form(f_.nvars), Form(f_.nvars + 1), room};
    for (int i = f_.nvars; i--;) {
      b.a[i] = sign * form[i];
      b.least[i] = b.least[i + 1] + std::min(b.a[i] * low_[i], b.a[i] * high_[i]);
    }
    bounds_.push_back(b);
  }
  bool has_level() const {
    for (size_t k = 0; k < f_.forms.size(); ++k)
      if (level_ == 0 || bounds_[k].room < f_.step) return true;
    return false;
  }

  const Filtration& f_;
  const i64 level_;
  Poll& poll_;
  Monomial point_;
  Form low_, high_;
  size_t steps_ = 0;
  std::vector<Bound> bounds_;
};

// A hash that is additive in the exponents, so that shifting a monomial costs one addition.
inline u64 monomial_key(const Monomial& m) {
  Random weights(1);
  u64 key = 0;
  for (int e : m) key += weights() * u64(i64(e));
  return key;
}

// Columns increase with the monomial order. All monomials of an orbit share one column.
class Columns {
 public:
  explicit Columns(const Filtration& filtration) : f_(filtration), slots_(64) {}

  // It bounds the levels that are yet to come.
  Tube tube;

  int size() const { return starts_.back(); }
  int levels() const { return int(starts_.size()) - 1; }
  const std::vector<int>& starts() const { return starts_; }
  const Monomial& monomial(int column) const { return monomials_[representatives_[column]]; }
  size_t walked() const { return walked_; }
  int largest_exponent() const { return largest_exponent_; }

  // The column of the monomial with this key, or -1. Two monomials in the table never share a key.
  int find(u64 key) const { return slots_[locate(key)].column; }

  // False if m is in the table and another monomial stands for its orbit.
  bool represents_orbit(const Monomial& m) const {
    const Slot& slot = slots_[locate(monomial_key(m))];
    return slot.column < 0 || representatives_[slot.column] == slot.monomial;
  }

  void add_level(size_t limit, Poll& poll) {
    std::vector<std::pair<Form, Monomial>> found;
    for (size_t component = 0; component < f_.offsets.size(); ++component) {
      const Form slack(f_.forms.size(), f_.offsets[component]);
      LevelWalk(f_, slack, levels(), poll, tube).run([&](Monomial& m) {
        m.back() = int(component);
        // Passing over a monomial outside the lattice is cheap, but not free.
        if (++walked_ / 64 + monomials_.size() + found.size() >= limit) throw TooLarge{};
        if (!f_.in_lattice(m)) return;
        found.emplace_back(sort_key(m), m);
      });
    }
    std::sort(found.begin(), found.end());
    for (const auto& entry : found) {
      poll();
      add_orbit(entry.second);
    }
    starts_.push_back(int(representatives_.size()));
  }

 private:
  struct Slot {
    u64 key = 0;
    int column = -1, monomial = -1;
  };

  Form sort_key(const Monomial& m) const {
    Form key{f_.degree(m)};
    for (const Form& form : f_.order) key.push_back(f_.dot(form.data(), m));
    return key;
  }

  size_t locate(u64 key) const {
    size_t i = (key * 0x9e3779b97f4a7c15 >> 32) & (slots_.size() - 1);
    while (slots_[i].column >= 0 && slots_[i].key != key) i = (i + 1) & (slots_.size() - 1);
    return i;
  }

  bool insert(const Monomial& m, int column) {
    if (3 * monomials_.size() > slots_.size()) {
      std::vector<Slot> old(4 * slots_.size());
      old.swap(slots_);
      for (const Slot& slot : old)
        if (slot.column >= 0) slots_[locate(slot.key)] = slot;
    }
    const u64 key = monomial_key(m);
    Slot& slot = slots_[locate(key)];
    if (slot.column >= 0) {
      if (monomials_[slot.monomial] != m) throw std::runtime_error("two monomials share a hash");
      return false;
    }
    slot = {key, column, int(monomials_.size())};
    monomials_.push_back(m);
    for (int i = 0; i < f_.nvars; ++i) largest_exponent_ = std::max(largest_exponent_, std::abs(m[i]));
    return true;
  }

  void add_orbit(const Monomial& m) {
    const int column = int(representatives_.size());
    size_t next = monomials_.size();
    if (!insert(m, column)) return;
    representatives_.push_back(int(next));
    for (Monomial image = m; next < monomials_.size(); ++next)
      for (const Form& matrix : f_.symmetries) {
        for (int i = 0; i < f_.nvars; ++i) image[i] = int(f_.dot(&matrix[i * f_.nvars], monomials_[next]));
        if (f_.degree(image) != f_.degree(m)) throw std::invalid_argument("a symmetry changes degrees");
        insert(image, column);
      }
  }

  const Filtration& f_;
  std::vector<Slot> slots_;
  std::vector<Monomial> monomials_;
  std::vector<int> representatives_, starts_{0};
  int largest_exponent_ = 0;
  size_t walked_ = 0;
};

}  // namespace mct
