// Sums of products in vector registers, on two kinds of number.
//
// A number is a few doubles, each in a plane of its own. `add(sums, terms)` adds to each sum the
// products of `terms.load(vector, index, side, plane, reals)` for both sides.
#pragma once

#include <array>
#include <cstdint>

#include "bpe_core/native/vectors.hpp"
#include "counter/native/pairs.hpp"
#include "counter/tables/native/model.hpp"

namespace bpe {

// Adding it rounds a number below 2^51 to a whole one, which then stands in the low bits.
constexpr double kRounder = 0x1.8p52;

// Each step of a sum waits for the last, so two sums take turns.
template <class Work>
void for_both_vectors(Work work) {
  work(0);
  work(1);
}
template <class Isa, std::size_t kPlanes>
using Sums = std::array<std::array<typename Isa::Reals, kPlanes>, 2>;

// (high + low) * 2^exponent, with 1 <= |high| < 2 and |low| <= u |high|, where u is 2^-53.
//
// A round of n products is off by at most (n + 4)^2 u^2 times the sum of their absolute values and
// that of the old sum. Of that, 8 is for a product's own roundings and its dropped low * low, and
// n + 5 for each addition to the low part, which never exceeds (n + 4) u times that sum. What is
// lost in aligning is below 2^-900 of the largest term.
struct Floats {
  static constexpr std::size_t kPlanes = 3, kHigh = 0, kLow = 1, kExponent = 2;
  // Below that of any other number, so a zero never sets the scale of a sum.
  static constexpr double kExponentOfZero = -0x1p50;
  static constexpr std::array<double, kPlanes> kZero{0, 0, kExponentOfZero};

  // In place of the sum. Then no number is negative.
  bool takes_largest = false;

  template <class Isa, class Terms>
  void add(Sums<Isa, kPlanes>& sums, const Terms& terms) const {
    using Reals = Isa::Reals;
    Reals a, b, a_low, b_low, scale, product, rest;
    std::array<Reals, 2> largest{sums[0][kExponent], sums[1][kExponent]}, bias;
    std::array<std::array<Reals, 2>, kMostValues> exponents;
    for (std::size_t index = 0; index < terms.size(); ++index) {
      for_both_vectors([&](std::size_t vector) {
        terms.load(vector, index, 0, kExponent, a);
        terms.load(vector, index, 1, kExponent, b);
        exponents[index][vector] = a + b;
        Isa::raise_to(largest[vector], a + b);
      });
    }
    for_both_vectors([&](std::size_t vector) {
      auto& [high, low, exponent] = sums[vector];
      bias[vector] = (kRounder + 1023) - largest[vector];
      power_of_two<Isa>(exponent + bias[vector], scale);
      high *= scale;
      low *= scale;
      exponent = largest[vector];
    });
    for (std::size_t index = 0; index < terms.size(); ++index) {
      for_both_vectors([&](std::size_t vector) {
        power_of_two<Isa>(exponents[index][vector] + bias[vector], scale);
        terms.load(vector, index, 0, kHigh, a);
        terms.load(vector, index, 1, kHigh, b);
        terms.load(vector, index, 0, kLow, a_low);
        terms.load(vector, index, 1, kLow, b_low);
        Isa::exact_product(a, b, product, rest);
        Isa::add_product(rest, a, b_low);
        Isa::add_product(rest, a_low, b);
        auto& [high, low, exponent] = sums[vector];
        if (takes_largest) {
          const Reals excess = ((product * scale) - high) + ((rest * scale) - low);
          high = excess > 0 ? product * scale : high;
          low = excess > 0 ? rest * scale : low;
          return;
        }
        // As in `exact_sum`, with the scaling, which is exact, fused into it.
        Reals total = high;
        Isa::add_product(total, product, scale);
        const Reals taken = total - high;
        Reals lost = -taken;
        Isa::add_product(lost, product, scale);
        lost += high - (total - taken);
        Isa::add_product(lost, rest, scale);
        high = total;
        low += lost;
      });
    }
    for_both_vectors([&](std::size_t vector) { normalize<Isa>(sums[vector]); });
  }

 private:
  // For a whole exponent up to 0, plus `kRounder` + 1023. The result is 0 below the range of
  // doubles.
  template <class Isa>
  static void power_of_two(const Isa::Reals& exponent, Isa::Reals& power) {
    typename Isa::Reals biased = exponent;
    Isa::raise_to(biased, typename Isa::Reals{} + kRounder);
    power = reinterpret_cast<Isa::Reals>(reinterpret_cast<Isa::Vector>(biased) << 52U);
  }

  template <class Isa>
  static void normalize(std::array<typename Isa::Reals, kPlanes>& number) {
    using Reals = Isa::Reals;
    using Bits = Isa::Vector;
    constexpr std::uint64_t kField = std::uint64_t{0x7FF} << 52U;
    auto& [high, low, exponent] = number;
    exact_sum(high, Reals(low), low);
    const Bits field = reinterpret_cast<Bits>(high) & kField;
    const auto scale = reinterpret_cast<Reals>((std::uint64_t{2046} << 52U) - field);
    high *= scale;
    low *= scale;
    const Bits shifted = field >> 52U | std::bit_cast<std::uint64_t>(kRounder);
    exponent += reinterpret_cast<Reals>(shifted) - (kRounder + 1023);
    // A high part that is not 0 is at least 2^-51 by now.
    Reals penalty = 0x1p52 - (high * high * 0x1p160);
    Isa::raise_to(penalty, Reals{});
    exponent -= penalty;
    Isa::raise_to(exponent, Reals{} + kExponentOfZero);
  }
};

// A whole number from -m to m that stands for its remainder modulo m, where m < 2^49.
//
// The quotient below is off by under 3/4, so the remainder stays in that range, and all that is
// added up is a whole number below 2^51.
struct Residues {
  static constexpr std::size_t kPlanes = 1;
  static constexpr std::array<double, kPlanes> kZero{0};
  static constexpr std::size_t kMostLanes = 8;

  // For each lane of a vector.
  std::array<double, kMostLanes> moduli{}, inverses{};

  template <class Isa, class Terms>
  void add(Sums<Isa, kPlanes>& sums, const Terms& terms) const {
    typename Isa::Reals modulus, inverse, a, b, product, rest;
    __builtin_memcpy(&modulus, moduli.data(), sizeof modulus);
    __builtin_memcpy(&inverse, inverses.data(), sizeof inverse);
    for (std::size_t index = 0; index < terms.size(); ++index) {
      for_both_vectors([&](std::size_t vector) {
        auto& [sum] = sums[vector];
        terms.load(vector, index, 0, 0, a);
        terms.load(vector, index, 1, 0, b);
        Isa::exact_product(a, b, product, rest);
        typename Isa::Reals quotient = typename Isa::Reals{} + kRounder;
        Isa::add_product(quotient, product + sum, inverse);
        Isa::cancel_product(product, kRounder - quotient, modulus);
        sum = product + (rest + sum);
      });
    }
  }
};

}  // namespace bpe
