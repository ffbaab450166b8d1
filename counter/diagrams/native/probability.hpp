// The probability that a built circuit is true, with the inputs drawn by their weights.
//
// A node's probability is a mean of those of its children, kept as a whole multiple of one over a
// scale. With the product of the weights' sums as that scale, nothing is rounded. With a power of
// two, each level is off by under one unit, if no weight is negative. Those errors only add up,
// also through modules.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <optional>
#include <utility>

#include "counter/diagrams/native/builder.hpp"
#include "counter/native/weights.hpp"

namespace bpe {

// The numerator and the scale, which is 2^`bits` if those are given. No two weights may add up to
// 0.
std::pair<mpz_class, mpz_class> probability(Builder& built, const Weights& weights,
                                            std::optional<std::uint32_t> bits);

}  // namespace bpe
