// Draws models, each with a probability in exact proportion to its weight.
#pragma once

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "counter/native/descent.hpp"

namespace bpe {

// A pick is the term in whose interval a random number from [0, 1) lies. Its first 53 bits and the
// rounded weights nearly always tell which that is. If not, further bits and the exact weights do.
class Sampler final : public Picker {
 public:
  // Covers the error of the weights, and eight roundings of doubles.
  static constexpr double kLeastMargin = 0x1p-49;

  // Tests make the `margin` of doubt wide.
  Sampler(Descent& descent, std::span<const std::uint32_t> seed, double margin);

  // A row of 0 and 1 by variable for each model.
  std::vector<std::uint8_t> draw(std::size_t models, Effort& effort);

 private:
  static constexpr unsigned kFirstBits = 53;

  std::optional<std::size_t> pick_roughly(std::span<const Wide> weights) override;
  std::size_t settle(const std::vector<mpq_class>& weights) override;

  Descent& descent_;
  double margin_;
  std::mt19937_64 generator_;
  std::uint64_t first_bits_ = 0;
  std::vector<double> ends_;
};

}  // namespace bpe
