// What every method gives for a marginal.
#pragma once

#include <cmath>
#include <cstdint>
#include <string>

#include "counter/native/wide.hpp"

namespace bpe {

// The weights of the models with each value of a variable, up to a common factor. Both are kept so
// that rounding cannot make a variable that is nearly always true pass for one that always is.
template <class Number>
struct Split {
  Number if_true = 0, if_false = 0;

  Number& of(bool value) { return value ? if_true : if_false; }
};

// The marginal of `if_true` in 17 significant digits, as in "25e-2". Only a true 1 is written so.
inline std::string rounded_marginal(const Split<Wide>& split) {
  constexpr std::int64_t kDigits = 17, kEnd = 100'000'000'000'000'000;
  // A marginal that lies halfway goes up, whichever way the passes have rounded it.
  constexpr double kHalf = 0.5 + 1e-7;
  if (is_zero(split.if_true) || is_zero(split.if_false)) return is_zero(split.if_true) ? "0" : "1";
  Wide scaled = split.if_true / (split.if_true + split.if_false);
  std::int64_t places =
      kDigits - 2 - std::llround(static_cast<double>(scaled.exponent) * std::log10(2.0));
  Wide power = 10;
  for (std::int64_t bits = places; bits > 0; bits /= 2, power *= power) {
    if (bits % 2 != 0) scaled *= power;
  }
  for (; scaled < Wide(static_cast<double>(kEnd) / 10); ++places) scaled *= 10;
  const double unit = power_of_two(scaled.exponent);
  std::int64_t digits = static_cast<std::int64_t>(scaled.high * unit) +
                        static_cast<std::int64_t>(std::floor((scaled.low * unit) + kHalf));
  if (places < kDigits || (places == kDigits && digits >= kEnd)) return "0.99999999999999999";
  for (; digits % 10 == 0; digits /= 10) --places;
  return std::to_string(digits) + "e-" + std::to_string(places);
}

}  // namespace bpe
