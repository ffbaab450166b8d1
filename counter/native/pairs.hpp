// Numbers of twice the precision of a double, as the sum of two (Dekker, Numerische Mathematik 18,
// 1971). Below, u is 2^-53. Every rounding is accounted for, so the compiler must not fuse any
// operations (-ffp-contract=off).
#pragma once

#include <gmpxx.h>

#include <array>
#include <cmath>
#include <cstdint>

namespace bpe {

// Adds `term` to `sum`, and leaves in `rest` what was rounded off (Knuth's two-sum).
template <class Reals>
void exact_sum(Reals& sum, const Reals& term, Reals& rest) {
  const Reals total = sum + term;
  const Reals taken = total - sum;
  rest = (sum - (total - taken)) + (term - taken);
  sum = total;
}

// Like the instruction sets of vectors.hpp, with one lane.
struct Scalar {
  using Reals = double;
  static void add_product(double& sum, double a, double b) { sum += a * b; }
  static void exact_product(double a, double b, double& product, double& rest) {
    product = a * b;
    rest = std::fma(a, b, -product);
  }
};

// For numbers that are not negative and stay within the range of doubles.
//
// The low part is never folded back. It is at most k u times the high one, where a product adds the
// k of its factors and 1, and a sum takes the larger and 1. A product is off by under
// (k k' + 3 k + 3 k' + 2) u^2 of itself, and a sum by under (2 k + 1) u^2.
template <class Isa>
struct Pair {
  using Reals = Isa::Reals;
  Reals high, low;

  Pair& operator=(double number) {
    high = Reals{} + number;
    low = Reals{};
    return *this;
  }
  void operator*=(const Pair& other) {
    Reals product, rest;
    Isa::exact_product(high, other.high, product, rest);
    Isa::add_product(rest, high, other.low);
    Isa::add_product(rest, low, other.high);
    high = product;
    low = rest;
  }
  void operator+=(const Pair& other) {
    Reals rest;
    exact_sum(high, other.high, rest);
    low += other.low + rest;
  }
};

inline std::int64_t bit_length(const mpz_class& number) {
  return static_cast<std::int64_t>(mpz_sizeinbase(number.get_mpz_t(), 2));
}

// A quotient other than 0 as (high + low) * 2^exponent, with 1 <= |high| < 2 and |low| <= u |high|.
// It is off by under 4 u^2 of itself.
inline std::array<double, 3> rounded_quotient(const mpz_class& top, const mpz_class& bottom,
                                              mpz_class& scratch) {
  const std::int64_t shift = 120 + bit_length(bottom) - bit_length(top);
  if (shift >= 0) {
    scratch = top << shift;
  } else {
    scratch = top >> -shift;
  }
  scratch /= bottom;
  const double first = scratch.get_d();
  scratch -= first;
  const double second = scratch.get_d();
  const double high = first + second;
  const int scale = std::ilogb(high);
  return {std::ldexp(high, -scale), std::ldexp(second - (high - first), -scale),
          static_cast<double>(scale - shift)};
}

}  // namespace bpe
