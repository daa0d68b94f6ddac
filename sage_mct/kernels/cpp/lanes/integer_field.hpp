// Residues modulo p < 2^62 as machine integers, with the interface of float_field.hpp.

using Word = u64;
constexpr int W = 2;
constexpr int PRIME_BITS = 62;

struct Vec {
  Word v[W];
};

inline Vec splat(Word a) { return {{a, a}}; }
inline unsigned nonzero(Vec a) { return (a.v[0] != 0) | (a.v[1] != 0) << 1; }
inline void stream(Vec* to, Vec a) { *to = a; }
inline void end_streams() {}
inline void transpose(Vec (&a)[W]) { std::swap(a[0].v[1], a[1].v[0]); }

struct Accumulator {
  u128 sum[W];
};

class Field : public Modulus {
 public:
  static constexpr int MAX_TERMS = 16;

  explicit Field(u64 prime) : Modulus(prime) {}

  Word in(u64 a) const { return a; }
  u64 out(Word a) const { return a; }

  using Modulus::add, Modulus::sub, Modulus::neg, Modulus::mul, Modulus::muladd;
  Vec add(Vec a, Vec b) const { return {{add(a.v[0], b.v[0]), add(a.v[1], b.v[1])}}; }
  Vec sub(Vec a, Vec b) const { return {{sub(a.v[0], b.v[0]), sub(a.v[1], b.v[1])}}; }
  Vec neg(Vec a) const { return {{neg(a.v[0]), neg(a.v[1])}}; }
  Vec reduced(Vec a) const { return a; }
  Vec mul(Vec a, Vec b) const { return {{mul(a.v[0], b.v[0]), mul(a.v[1], b.v[1])}}; }
  Vec muladd(Vec a, Vec b, Vec c) const {
    return {{muladd(a.v[0], b.v[0], c.v[0]), muladd(a.v[1], b.v[1], c.v[1])}};
  }

  static Accumulator start() { return {}; }
  static void accumulate(Accumulator& s, Vec a, Vec b) {
    for (int l = 0; l < W; ++l) s.sum[l] += u128(a.v[l]) * b.v[l];
  }
  Vec finish(const Accumulator& s) const { return {{fold(s.sum[0]), fold(s.sum[1])}}; }

  static Word integer(i64 a) { return u64(a); }
  static void accumulate_integers(Accumulator& s, Vec a, Vec b) {
    for (int l = 0; l < W; ++l) s.sum[l] += u128(__int128(i64(a.v[l])) * i64(b.v[l]));
  }
  static void split(const Accumulator& s, i64* high, i64* low) {
    for (int l = 0; l < W; ++l) {
      high[l] += i64(__int128(s.sum[l]) >> 46);
      low[l] += i64(s.sum[l] & ((u64(1) << 46) - 1));
    }
  }

 private:
  u64 fold(u128 x) const { return reduce(x >> 64 < p ? x : u128(reduce(x >> 64)) << 64 | u64(x)); }
};
