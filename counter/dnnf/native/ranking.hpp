// The heaviest models, one after the other (Lawler, Management Science 18, 1972).
//
// With the largest term in place of each sum, the heaviest model takes the largest term throughout.
// Any other leaves that way at some picks, and each such turn costs the ratio of the two terms.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "counter/native/descent.hpp"

namespace bpe {

// Up to `total` models of weight above 0, and their number. A row joins those of all the `parts`.
std::pair<std::vector<std::uint8_t>, std::size_t> heaviest(std::span<Descent* const> parts,
                                                           std::size_t total, Effort& effort);

}  // namespace bpe
