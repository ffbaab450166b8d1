// Drops the models of a covering suite whose combinations all stand in other models too.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bpe_core/native/effort.hpp"

namespace bpe {

// `values` has the rows one after the other. Returns for each whether it stays.
std::vector<std::uint8_t> needed_rows(std::span<const std::uint8_t> values, std::size_t columns,
                                      unsigned strength, Effort& effort);

}  // namespace bpe
