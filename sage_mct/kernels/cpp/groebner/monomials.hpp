// The monomials x^a d^b e_k of one computation, each stored once and known by its number.
#pragma once
#include <array>
#include <random>

#include "field.hpp"

namespace mct::groebner {

// Monomials compare by the weights of each row in turn. A row has a weight for each of the 2n
// generators, then one for each component.
struct Shape {
  std::size_t n = 0, rank = 0;
  std::vector<std::vector<std::int64_t>> rows;
  // The positive degree of each generator. Empty if they are all 1.
  std::vector<std::int64_t> degrees;
  // The exponents of each d_i x_i - x_i d_i, which is x_i or is central. Empty if they are all 1.
  std::vector<Words> commutators;
};

class Monomials {
 public:
  // Exponents take 16 bits. The top one stays clear, and shows a carry or a borrow.
  static constexpr Word LARGEST = 0x7fff;
  static constexpr Id ONE = 0;

  explicit Monomials(const Shape& shape)
      : n(shape.n), rank(shape.rank), words_(n / 2 + 1), scratch_(words_), slots_(1024) {
    std::mt19937_64 random;
    for (std::size_t i = 0; i < words_; ++i) salts_.push_back(random() | 1);
    reorder(shape);
    intern();
    commutators_.resize(n, ONE);
    for (std::size_t i = 0; i < shape.commutators.size(); ++i)
      commutators_.at(i) =
          make([&](std::size_t j) { return j < 2 * n ? shape.commutators[i].at(j) : 0; });
  }

  // Changes the order. The monomials keep their numbers.
  void reorder(const Shape& shape) {
    rows_.clear();
    degrees_ = shape.degrees;
    degrees_.resize(2 * n, 1);
    for (std::int64_t degree : degrees_)
      if (degree < 1 || degree >= 1 << 30) throw std::overflow_error("a degree is out of range");
    for (const auto& given : shape.rows) {
      if (given.size() != 2 * n + rank) throw std::invalid_argument("a row has the wrong length");
      for (std::int64_t weight : given)
        if (weight >= 1 << 30 || weight <= -(1 << 30))
          throw std::overflow_error("a weight is too large for the compiled Groebner engine");
      Row row{{}, {given.begin() + 2 * n, given.end()}};
      for (std::size_t i = 0; i < 2 * n; ++i)
        if (given[i]) row.weights.emplace_back(i, given[i]);
      rows_.push_back(std::move(row));
    }
    for (Id m = 0; m < size(); ++m) prefixes_[m] = prefix(m);
  }

  const std::size_t n, rank;
  std::size_t size() const { return prefixes_.size(); }
  std::size_t rows() const { return rows_.size(); }
  // Positions 0 to 2n - 1 hold the exponents, and position 2n the component.
  Id entry(Id m, std::size_t i) const { return at(m)[i / 4] >> 16 * (i % 4) & LARGEST; }
  Id component(Id m) const { return entry(m, 2 * n); }

  std::int64_t degree(Id m) const {
    std::int64_t sum = 0;
    for (std::size_t i = 0; i < 2 * n; ++i) sum += degrees_[i] * entry(m, i);
    return sum;
  }

  std::int64_t weight(Id m, std::size_t row) const {
    std::int64_t sum = rows_[row].offsets[component(m)];
    for (auto [i, w] : rows_[row].weights) sum += w * entry(m, i);
    return sum;
  }

  bool less(Id a, Id b) const {
    for (std::size_t row = 0; row < PREFIX; ++row)
      if (const auto gap = prefixes_[a][row] - prefixes_[b][row]) return gap < 0;
    for (std::size_t row = PREFIX; a != b && row < rows(); ++row)
      if (const auto gap = weight(a, row) - weight(b, row)) return gap < 0;
    return false;
  }

  bool divides(Id a, Id b) const {
    for (std::size_t w = 0; w < words_; ++w)
      if ((at(b)[w] - at(a)[w]) & GUARDS) return false;
    return component(a) == component(b);
  }

  // Whether c, which a and b divide, is their least common multiple.
  bool is_lcm(Id a, Id b, Id c) const {
    for (std::size_t i = 0; i < 2 * n; ++i)
      if (entry(c, i) != std::max(entry(a, i), entry(b, i))) return false;
    return true;
  }

  // The monomial with entry(i) at each position.
  template <class Entry>
  Id make(Entry entry) {
    std::fill(scratch_.begin(), scratch_.end(), 0);
    for (std::size_t i = 0; i <= 2 * n; ++i) {
      const Word value = entry(i);
      if (value > LARGEST) overflow();
      if (i == 2 * n && value >= rank) throw std::invalid_argument("there is no such component");
      scratch_[i / 4] |= value << 16 * (i % 4);
    }
    return intern();
  }

  Id generator(std::size_t which) {
    return make([&](std::size_t i) { return i == which; });
  }

  Id commutator(std::size_t i) const { return commutators_[i]; }

  Id lcm(Id a, Id b) {
    return make([&](std::size_t i) { return std::max(entry(a, i), entry(b, i)); });
  }

  // Commutative product and exact quotient. A shift has component 0.
  Id product(Id a, Id shift) { return combine(a, shift, 1); }
  Id quotient(Id a, Id b) { return combine(a, b, ~Word(0)); }

 private:
  static constexpr Word GUARDS = 0x8000800080008000;
  static constexpr std::size_t PREFIX = 3;
  using Prefix = std::array<std::int64_t, PREFIX>;
  struct Row {
    std::vector<std::pair<std::size_t, std::int64_t>> weights;
    std::vector<std::int64_t> offsets;
  };
  struct Slot {
    Id hash = 0, id = NONE;
  };

  [[noreturn]] static void overflow() {
    throw std::overflow_error("an exponent is too large for the compiled Groebner engine");
  }

  const Word* at(Id m) const { return &packed_[m * words_]; }

  Prefix prefix(Id m) const {
    Prefix weights{};
    for (std::size_t row = 0; row < std::min(PREFIX, rows()); ++row) weights[row] = weight(m, row);
    return weights;
  }

  Id combine(Id a, Id b, Word sign) {
    Word seen = 0;
    for (std::size_t w = 0; w < words_; ++w) seen |= scratch_[w] = at(a)[w] + sign * at(b)[w];
    if (seen & GUARDS) overflow();
    return intern();
  }

  Id intern() {
    Word mixed = 0;
    for (std::size_t w = 0; w < words_; ++w)
      mixed += (scratch_[w] ^ scratch_[w] >> 29) * salts_[w];
    const Id hash = mixed >> 32;
    std::size_t slot = hash & (slots_.size() - 1);
    for (; slots_[slot].id != NONE; slot = (slot + 1) & (slots_.size() - 1)) {
      if (slots_[slot].hash != hash) continue;
      Word difference = 0;
      for (std::size_t w = 0; w < words_; ++w) difference |= scratch_[w] ^ at(slots_[slot].id)[w];
      if (!difference) return slots_[slot].id;
    }
    return insert(slot, hash);
  }

  Id insert(std::size_t slot, Id hash) {
    if (size() >> 30) throw std::length_error("too many monomials");
    const Id id = size();
    packed_.insert(packed_.end(), scratch_.begin(), scratch_.end());
    prefixes_.push_back(prefix(id));
    slots_[slot] = {hash, id};
    if (2 * size() > slots_.size()) {
      std::vector<Slot> larger(2 * slots_.size());
      for (const Slot& old : slots_) {
        if (old.id == NONE) continue;
        std::size_t to = old.hash & (larger.size() - 1);
        while (larger[to].id != NONE) to = (to + 1) & (larger.size() - 1);
        larger[to] = old;
      }
      slots_.swap(larger);
    }
    return id;
  }

  const std::size_t words_;
  std::vector<Row> rows_;
  std::vector<std::int64_t> degrees_;
  Ids commutators_;
  Words packed_, salts_, scratch_;
  std::vector<Prefix> prefixes_;  // The first weights settle most comparisons.
  std::vector<Slot> slots_;
};

}  // namespace mct::groebner
