// Finds hidden groups whose value the counted variables fix.
//
// Such a group may be summed out like a counted one, at any time, where a hidden one must go first
// and makes the tables wide. The test is Padoa's, on those clauses of the group that hold no other
// hidden variable. Each success gives its neighbours more such clauses.
#pragma once

#include <cstdint>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "counter/tables/native/groups.hpp"

namespace bpe {

// A variable in no group is tried alone. The work is bounded by a multiple of the formula's size.
void unhide_defined(const Grouping& grouping, std::vector<std::uint8_t>& hidden, Effort& effort);

}  // namespace bpe
