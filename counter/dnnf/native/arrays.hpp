// A circuit as three arrays of numbers, for storing it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "counter/native/dnnf.hpp"

namespace bpe {

struct DnnfArrays {
  std::vector<std::uint32_t> node_sizes;    // in branches
  std::vector<std::uint32_t> branch_sizes;  // in factors
  std::vector<Factor> factors;
};

DnnfArrays to_arrays(const Dnnf& dnnf);

// Throws std::invalid_argument unless the arrays are a smooth and decomposable circuit over the
// variables that have a key other than 0. The keys must be random: sets of variables are compared
// by sums.
Dnnf from_arrays(std::span<const std::uint32_t> node_sizes,
                 std::span<const std::uint32_t> branch_sizes, Factors factors,
                 std::span<const std::uint64_t> keys, Effort& effort);

}  // namespace bpe
