// A quick bound on the treewidth, which is what a counter's time grows with.
#pragma once

#include <cstdint>
#include <optional>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

// The most neighbours that a variable has when those with the fewest are eliminated first. None if
// that is over `most`, or the effort runs out.
std::optional<std::uint32_t> greedy_width(const ClauseList& clauses, std::uint32_t most,
                                          Effort& effort);

}  // namespace bpe
