// A number for each of a few rows, in vector registers.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "bpe_core/native/vectors.hpp"

namespace bpe {

// They fill a line of the cache.
constexpr std::size_t kRowsPerBlock = 8;

// mantissa * 2^exponent, with a whole exponent.
struct Scientific {
  double mantissa = 0, exponent = 0;

  double as_double() const {
    if (exponent == 0) return mantissa;
    return std::ldexp(mantissa, static_cast<int>(std::clamp(exponent, -1e4, 1e4)));
  }
};

template <class Isa>
class alignas(64) PlainLanes {
 public:
  void set(std::size_t row, Scientific number) {
    vectors_[row / kWidth][row % kWidth] = number.as_double();
  }
  Scientific get(std::size_t row) const { return {vectors_[row / kWidth][row % kWidth], 0}; }
  void add_product(const PlainLanes& a, const PlainLanes& b) {
#pragma GCC unroll 4
    for (std::size_t at = 0; at < kRowsPerBlock / kWidth; ++at)
      Isa::add_product(vectors_[at], a.vectors_[at], b.vectors_[at]);
  }
  void normalize() {}

 private:
  static constexpr std::size_t kWidth = sizeof(typename Isa::Reals) / sizeof(double);

  // NOLINTNEXTLINE(modernize-avoid-c-arrays): as an argument of a template it is no vector.
  typename Isa::Reals vectors_[kRowsPerBlock / kWidth]{};
};

// Each with an exponent of its own, so that there is no limit of range.
template <class Isa>
class alignas(64) ScaledLanes {
 public:
  void set(std::size_t row, Scientific number) {
    int shift = 0;
    Part& part = parts_[row / kWidth];
    part.mantissa[row % kWidth] = std::frexp(number.mantissa, &shift);
    part.exponent[row % kWidth] = number.mantissa == 0 ? kOfZero : number.exponent + shift;
  }
  Scientific get(std::size_t row) const {
    const Part& part = parts_[row / kWidth];
    return {part.mantissa[row % kWidth], part.exponent[row % kWidth]};
  }
  // Both must be normalized.
  void add_product(const ScaledLanes& a, const ScaledLanes& b) {
#pragma GCC unroll 4
    for (std::size_t at = 0; at < parts_.size(); ++at) {
      Part& sum = parts_[at];
      Part term{a.parts_[at].mantissa * b.parts_[at].mantissa,
                a.parts_[at].exponent + b.parts_[at].exponent};
      Reals common = term.exponent;
      Isa::raise_to(common, sum.exponent);
      sum.shift_to(common);
      term.shift_to(common);
      sum.mantissa += term.mantissa;
    }
  }
  void normalize() {
#pragma GCC unroll 4
    for (Part& part : parts_) part.normalize();
  }

 private:
  using Reals = typename Isa::Reals;
  using Bits = typename Isa::Vector;
  static constexpr std::size_t kWidth = sizeof(Reals) / sizeof(double);
  static constexpr double kOfZero = -0x1p60;
  // Added to a whole number, it leaves that number with a double's bias in the lowest bits.
  static constexpr double kBiased = 0x1p52 + 1023;
  static constexpr std::uint64_t kExponentBits = std::uint64_t{0x7FF} << 52U;

  struct Part {
    Reals mantissa{}, exponent = Reals{} + kOfZero;

    // To an exponent that is no lower. What falls below the range of doubles becomes 0.
    void shift_to(const Reals& common) {
      Reals shift = exponent - common;
      Isa::raise_to(shift, Reals{} - 1023);
      mantissa *= reinterpret_cast<Reals>(reinterpret_cast<Bits>(shift + kBiased) << 52U);
      exponent = common;
    }
    // The mantissa comes to lie between 1 and 2, unless it is 0.
    void normalize() {
      const auto bits = reinterpret_cast<Bits>(mantissa);
      const Bits field = (bits & kExponentBits) >> 52U | std::bit_cast<std::uint64_t>(0x1p52);
      const Bits unit = (bits & ~kExponentBits) | std::bit_cast<std::uint64_t>(1.0);
      const Reals shifted = exponent + (reinterpret_cast<Reals>(field) - kBiased);
      exponent = mantissa == 0 ? Reals{} + kOfZero : shifted;
      mantissa = mantissa == 0 ? mantissa : reinterpret_cast<Reals>(unit);
    }
  };

  std::array<Part, kRowsPerBlock / kWidth> parts_;
};

}  // namespace bpe
