// Residues modulo p < 2^46 as doubles. The including file defines Vec, W and the raw operations.
//
// A value is *reduced* if it is at most about p/2 in size. add and sub do not reduce; mul takes one
// reduced operand and one up to 16 p, as muladd does its addend; all else takes reduced values.

using Word = double;
constexpr int PRIME_BITS = 46;

// A sum of products, held exactly: `high` collects the multiples of 2^46 and `low` the rest.
struct Accumulator {
  Vec high, low;
};

class Field : public Modulus {
 public:
  // Keeps `high` within one binade, where its last place is 2^46.
  static constexpr int MAX_TERMS = 112;

  explicit Field(u64 prime) : Modulus(prime), p_(splat(double(p))), reciprocal_(splat(1 / double(p))) {}

  Word in(u64 a) const { return double(i64(a > p / 2 ? a - p : a)); }
  u64 out(Word a) const { return u64(i64(a < 0 ? a + double(p) : a)); }

  using Modulus::add, Modulus::sub, Modulus::neg, Modulus::mul, Modulus::muladd;
  Vec add(Vec a, Vec b) const { return {a.v + b.v}; }
  Vec sub(Vec a, Vec b) const { return {a.v - b.v}; }
  Vec neg(Vec a) const { return {-a.v}; }
  Vec reduced(Vec a) const { return fnmadd(quotient(a), p_, a); }
  Vec mul(Vec a, Vec b) const {
    const Vec high{a.v * b.v};
    return add(fnmadd(quotient(high), p_, high), fmsub(a, b, high));
  }
  Vec muladd(Vec a, Vec b, Vec c) const {
    const Vec high{a.v * b.v};
    return add(fnmadd(quotient(add(high, c)), p_, high), add(fmsub(a, b, high), c));
  }

  static Accumulator start() { return {splat(BIAS), splat(0)}; }
  static void accumulate(Accumulator& sum, Vec a, Vec b) {
    const Vec high = fmadd(a, b, sum.high);
    sum.low.v += fmadd(a, b, Vec{sum.high.v - high.v}).v;
    sum.high = high;
  }
  [[gnu::always_inline]] Vec finish(const Accumulator& sum) const {
    return reduced(add(reduced(sub(sum.high, splat(BIAS))), sum.low));
  }

  // Sums of products of signed 46-bit integers, for Chinese remaindering.
  static Word integer(i64 a) { return double(a); }
  static void accumulate_integers(Accumulator& sum, Vec a, Vec b) { accumulate(sum, a, b); }
  static void split(const Accumulator& sum, i64* high, i64* low) {
    const Vec top{(sum.high.v - BIAS) * 0x1p-46};
    for (int l = 0; l < W; ++l) high[l] += i64(top.v[l]), low[l] += i64(sum.low.v[l]);
  }

 private:
  static constexpr double BIAS = 0x1.8p98, ROUND = 0x1.8p52;
  Vec quotient(Vec a) const { return sub(fmadd(a, reciprocal_, splat(ROUND)), splat(ROUND)); }
  Vec p_, reciprocal_;
};
