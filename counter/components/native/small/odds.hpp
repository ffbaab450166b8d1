// Positive weights in pairs of doubles, for counts that need not be exact.
//
// Each variable's weights are divided by that of its negative literal, which leaves one factor, its
// odds. A term of a component's count then passes at most four operations for each of its 64
// variables, so k stays below 256 (see pairs.hpp). With the rounding to a whole number at the end,
// the count is off by under 2^-92 of itself for each variable.
#pragma once

#include <gmpxx.h>

#include <cmath>
#include <vector>

#include "counter/native/pairs.hpp"
#include "counter/native/weights.hpp"

namespace bpe::small {

using Rounded = Pair<Scalar>;

// The caller sees to it that no product of 64 of them leaves the range from 2^-900 to 2^900.
class Odds {
 public:
  Odds() = default;
  explicit Odds(const Weights& weights) {
    mpz_class scratch;
    const auto over_negative = [&](const mpz_class& top, Var var) {
      const auto [high, low, exponent] = rounded_quotient(top, weights.of(Lit(var, true)), scratch);
      const auto shift = static_cast<int>(exponent);
      return Rounded{std::ldexp(high, shift), std::ldexp(low, shift)};
    };
    for (Var var = 0; var < weights.num_vars(); ++var) {
      odds_.push_back(over_negative(weights.of(Lit(var, false)), var));
      sums_.push_back(over_negative(weights.sum(var), var));
    }
  }

  bool empty() const { return odds_.empty(); }
  const Rounded& of(Var var) const { return odds_[var]; }
  void multiply_by_literal(Rounded& product, Lit lit) const {
    if (!lit.negative()) product *= odds_[lit.var()];
  }
  void multiply_by_free(Rounded& product, Var var) const { product *= sums_[var]; }

 private:
  std::vector<Rounded> odds_, sums_;
};

inline Rounded rounded(std::uint64_t number) {
  Rounded sum{static_cast<double>(number >> 32U) * 0x1p32, 0};
  exact_sum(sum.high, static_cast<double>(number & 0xFFFFFFFFU), sum.low);
  return sum;
}

// Makes `whole` the whole number nearest to its product with a positive number. Where the true
// product is whole, that at most doubles the error.
inline void multiply_whole(mpz_class& whole, const Rounded& number) {
  const int shift = 120 - std::ilogb(number.high);
  whole *= mpz_class(std::ldexp(number.high, shift)) + mpz_class(std::ldexp(number.low, shift));
  if (shift <= 0) {
    whole <<= -shift;
  } else {
    whole = ((whole >> (shift - 1)) + 1) >> 1U;
  }
}

}  // namespace bpe::small
