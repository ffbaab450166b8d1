// Numbers from 0 up with twice the precision of a double, and an exponent that never overflows.
//
// An operation is off by under 2^-100 of its result, but for a difference, where it is of the
// larger operand. A pass that takes no differences thus keeps 20 digits over billions of them.
#pragma once

#include <gmpxx.h>

#include <bit>
#include <cstdint>
#include <tuple>

#include "counter/native/pairs.hpp"

namespace bpe {

// For an exponent up to 1023. It is 0 below the range of doubles.
inline double power_of_two(std::int64_t exponent) {
  if (exponent < -1022) return 0;
  return std::bit_cast<double>(static_cast<std::uint64_t>(exponent + 1023) << 52U);
}

// (high + low) * 2^exponent, with 1 <= high < 2 unless it is 0.
struct Wide {
  double high = 0, low = 0;
  std::int64_t exponent = 0;

  Wide() = default;
  // NOLINTNEXTLINE(google-explicit-constructor): templates write 0 and 1 for any kind of number.
  Wide(double first, double second = 0, std::int64_t power = 0) {
    exact_sum(first, double{second}, second);
    if (first <= 0) return;
    const auto shift = static_cast<std::int64_t>(std::bit_cast<std::uint64_t>(first) >> 52U) - 1023;
    high = first * power_of_two(-shift);
    low = second * power_of_two(-shift);
    exponent = power + shift;
  }
  Wide(const mpz_class& top, const mpz_class& bottom) {
    if (top.fits_uint_p() && bottom == 1) {
      *this = top.get_d();
    } else if (top != 0) {
      mpz_class scratch;
      const auto [first, second, power] = rounded_quotient(top, bottom, scratch);
      *this = {first, second, static_cast<std::int64_t>(power)};
    }
  }

  bool is_one() const { return high == 1 && exponent == 0 && low == 0; }
  Wide& operator+=(const Wide& other) { return *this = *this + other; }
  Wide& operator*=(const Wide& other) { return *this = *this * other; }

  friend bool is_zero(const Wide& number) { return number.high == 0; }
  friend Wide operator*(const Wide& a, const Wide& b) {
    if (is_zero(a) || b.is_one()) return a;
    if (is_zero(b) || a.is_one()) return b;
    const Wide product = loose_product(a, b);
    return {product.high, product.low, product.exponent};
  }
  friend Wide sum_of_products(const Wide& a, const Wide& b, const Wide& c, const Wide& d) {
    if (is_zero(a) || is_zero(b)) return c * d;
    if (is_zero(c) || is_zero(d)) return a * b;
    return loose_product(a, b) + loose_product(c, d);
  }
  friend Wide operator/(const Wide& a, const Wide& b) {
    const double first = a.high / b.high;
    const double left = std::fma(-first, b.high, a.high) + (a.low - (first * b.low));
    return {first, left / b.high, a.exponent - b.exponent};
  }
  friend Wide operator+(const Wide& a, const Wide& b) {
    if (is_zero(a) || is_zero(b)) return is_zero(a) ? b : a;
    return a.exponent >= b.exponent ? a.with(b, 1) : b.with(a, 1);
  }
  // It is 0 unless the first is larger.
  friend Wide operator-(const Wide& a, const Wide& b) {
    if (is_zero(b)) return a;
    return b < a ? a.with(b, -1) : Wide();
  }
  friend bool operator<(const Wide& a, const Wide& b) {
    if (is_zero(a) || is_zero(b)) return !is_zero(b);
    return std::tie(a.exponent, a.high, a.low) < std::tie(b.exponent, b.high, b.low);
  }

 private:
  // Its high part is below 4.
  static Wide loose_product(const Wide& a, const Wide& b) {
    Wide product;
    Scalar::exact_product(a.high, b.high, product.high, product.low);
    product.low += (a.high * b.low) + (a.low * b.high);
    product.exponent = a.exponent + b.exponent;
    return product;
  }

  Wide with(const Wide& smaller, double sign) const {
    const double scale = sign * power_of_two(smaller.exponent - exponent);
    double sum = high;
    double rest = 0;
    exact_sum(sum, smaller.high * scale, rest);
    return {sum, rest + (low + (smaller.low * scale)), exponent};
  }
};

// So that one template serves rounded and exact numbers.
inline bool is_zero(const mpq_class& number) { return sgn(number) == 0; }
inline mpq_class sum_of_products(const mpq_class& a, const mpq_class& b, const mpq_class& c,
                                 const mpq_class& d) {
  return (a * b) + (c * d);
}

template <class Number>
Number as_number(const mpz_class& top, const mpz_class& bottom = 1) {
  Number number(top, bottom);
  if constexpr (std::is_same_v<Number, mpq_class>) number.canonicalize();
  return number;
}

}  // namespace bpe
