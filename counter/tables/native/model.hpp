// A formula as a product of factors over many-valued nodes.
#pragma once

#include <gmpxx.h>

#include <bit>
#include <cstdint>
#include <limits>
#include <memory>
#include <vector>

namespace bpe {

using Node = std::uint32_t;
constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();

// A set of numbers below `kMostValues`.
__extension__ using Values = unsigned __int128;
constexpr std::uint32_t kMostValues = 128;

inline Values only(std::uint32_t value) { return Values{1} << value; }
inline Values all_below(std::uint32_t end) { return end < kMostValues ? only(end) - 1 : ~Values{}; }
inline std::uint32_t size_of(Values set) {
  return std::popcount(static_cast<std::uint64_t>(set)) +
         std::popcount(static_cast<std::uint64_t>(set >> 64U));
}
inline std::uint32_t least_of(Values set) {
  const auto low = static_cast<std::uint64_t>(set);
  return low != 0 ? std::countr_zero(low)
                  : 64 + std::countr_zero(static_cast<std::uint64_t>(set >> 64U));
}

// Each offset becomes one for each of the values, on an axis with that stride.
template <class Offset>
void spread(std::vector<Offset>& offsets, Values values, std::uint64_t stride) {
  const std::size_t before = offsets.size();
  const std::uint64_t least = least_of(values);
  for (values &= values - 1; values != 0; values &= values - 1) {
    const auto shift = static_cast<Offset>(least_of(values) * stride);
    for (std::size_t index = 0; index < before; ++index) offsets.push_back(offsets[index] + shift);
  }
  for (std::size_t index = 0; least != 0 && index < before; ++index) {
    offsets[index] += least * stride;
  }
}

// A complex number with whole parts.
struct Gaussian {
  mpz_class real, imag;

  bool is_zero() const { return sgn(real) == 0 && sgn(imag) == 0; }
  bool operator==(const Gaussian& other) const { return real == other.real && imag == other.imag; }
  void set(const mpz_class& number) {
    real = number;
    if (sgn(imag) != 0) imag = 0;
  }
  void operator+=(const Gaussian& other) {
    real += other.real;
    if (sgn(other.imag) != 0) imag += other.imag;
  }
  void operator*=(const mpz_class& factor) {
    real *= factor;
    if (sgn(imag) != 0) imag *= factor;
  }
  void operator*=(const Gaussian& other) {
    if (sgn(other.imag) == 0) return *this *= other.real;
    mpz_class next = (real * other.real) - (imag * other.imag);
    imag = (real * other.imag) + (imag * other.real);
    real.swap(next);
  }
};

// Not in lowest terms. The bottom is positive.
struct Ratio {
  Gaussian top;
  mpz_class bottom;
};

struct Side {
  Node node;
  Values values;
};

// The assignments that give each of some nodes one of its side's values. Sorted by node.
using Box = std::vector<Side>;

struct FactorTable {
  // A weight of 0 is a number like any other: only clauses forbid.
  static constexpr std::uint32_t kForbidden = 0, kOne = 1, kFirstNumber = 2;

  std::vector<Node> scope;           // sorted; the first one varies fastest
  std::vector<std::uint32_t> codes;  // for each cell
  std::vector<Ratio> numbers;
};

struct Origin;

// The count is the product of the constants, times the sum over the nodes that are not hidden of
// the product of the factors. A factor with a hidden node has no numbers.
struct Model {
  std::vector<std::uint32_t> sizes;
  std::vector<std::uint8_t> hidden;
  std::vector<FactorTable> factors;
  // What the clauses forbid whose tables would be large.
  std::vector<Box> wide_clauses;
  std::vector<Ratio> constants;
  // Null for a count.
  std::shared_ptr<const Origin> origin;
  // The largest term stands in place of each sum, here and in all walks. No weight is negative.
  bool takes_largest = false;
};

}  // namespace bpe
