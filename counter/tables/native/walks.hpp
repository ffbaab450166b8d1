// Runs a program on one slice, in one of three arithmetics.
//
// The exact ones count in whole numbers: each factor is multiplied by its common denominator.
#pragma once

#include <gmpxx.h>

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "bpe_core/native/vectors.hpp"
#include "counter/native/wide.hpp"
#include "counter/tables/native/program.hpp"

namespace bpe {

// A model's factors as whole numbers.
struct WholeFactors {
  // For each factor, by code. The number for `FactorTable::kOne` is its common denominator.
  std::vector<std::vector<Gaussian>> numbers;

  static std::optional<WholeFactors> of(const Model& model, double most_bytes, Effort& effort);
  // For each factor, the logarithm of a bound on its numbers.
  std::vector<double> bits() const;
};

struct Slice {
  const Program& program;
  std::uint64_t number;
  VectorPath path;
};

// The entries that a walk on doubles has left.
struct Planes {
  Planes(const Program& program, std::size_t lanes, std::size_t planes)
      // The odd gap keeps the planes apart in the cache.
      : lanes(lanes),
        length(((program.entries * lanes) | 511U) + 1 + 168),
        buffer(*program.pool, planes * length) {}

  double& at(std::uint64_t place, std::size_t lane, std::size_t plane) const {
    return buffer[(plane * length) + (place * lanes) + lane];
  }

  std::size_t lanes, length;
  BufferPool::Lease buffer;
};

// Numbers of `Floats`.
struct FloatEntries : Planes {
  // One that is not negative.
  Wide operator[](std::uint64_t place) const {
    Wide number;
    number.high = at(place, 0, 0);
    number.low = at(place, 0, 1);
    number.exponent = static_cast<std::int64_t>(at(place, 0, 2));
    return number;
  }
};

// On the real parts, or if `is_absolute` on the sums of the absolute values of both parts.
FloatEntries float_entries(const Slice& slice, bool is_absolute, Effort& effort);
// The planes of the count.
std::vector<double> float_walk(const Slice& slice, bool is_absolute, Effort& effort);

// That walk is off by at most this fraction of the true sum on absolute values.
double float_error(const Program& program);

// How many moduli one walk can take in the lanes of a vector.
std::size_t num_lanes(VectorPath path);

// Modulo r^2 + 1 for each of the roots r, which stands for the imaginary unit. There is one root,
// or one for each lane.
std::vector<std::int64_t> modular_walk(const Slice& slice, const WholeFactors& factors,
                                       std::span<const std::int64_t> roots, Effort& effort);

// On the real parts, at any length. Along a chain, entries grow a little at each step, and one such
// walk costs far less than one for each of thousands of moduli.
std::vector<mpz_class> long_entries(const Slice& slice, const WholeFactors& factors,
                                    Effort& effort);
mpz_class big_integer_walk(const Slice& slice, const WholeFactors& factors, Effort& effort);

// What that would take, in ticks and bytes.
std::array<double, 2> cost_of_big_integer_walk(const Program& program, const WholeFactors& factors);

// Whether the clauses have a model, whatever the weights.
bool has_model(const Slice& slice, Effort& effort);

}  // namespace bpe
