// Variables and literals as the kernels number them: from 0, with a literal's sign in its low bit.
#pragma once

#include <compare>
#include <cstdint>
#include <cstdlib>

namespace bpe {

using Var = std::uint32_t;

class Lit {
 public:
  constexpr Lit() = default;
  constexpr Lit(Var var, bool negative) : code_(2 * var + (negative ? 1 : 0)) {}

  static constexpr Lit from_code(std::uint32_t code) {
    Lit lit;
    lit.code_ = code;
    return lit;
  }
  static Lit from_dimacs(std::int32_t number) {
    return {static_cast<Var>(std::abs(number)) - 1, number < 0};
  }

  constexpr Var var() const { return code_ >> 1U; }
  constexpr bool negative() const { return (code_ & 1U) != 0; }
  // The literal's index in arrays that have two entries per variable.
  constexpr std::uint32_t code() const { return code_; }
  constexpr std::int32_t dimacs() const {
    const auto number = static_cast<std::int32_t>(var()) + 1;
    return negative() ? -number : number;
  }

  constexpr Lit operator~() const { return from_code(code_ ^ 1U); }
  constexpr auto operator<=>(const Lit&) const = default;

 private:
  std::uint32_t code_ = 0;
};

// What a variable means to the count. Mirrors bpe_core.residual.Role.
enum class Role : std::uint8_t { kHidden = 0, kDefined = 1, kSupport = 2 };

}  // namespace bpe
