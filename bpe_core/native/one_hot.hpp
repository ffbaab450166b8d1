// Finds the variables that together encode one many-valued variable, with a literal for each value.
#pragma once

#include <cstddef>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

// Clauses of 3 to `most_values` literals, of which exactly one is true in every model. Their
// literals exclude each other pair by pair, or through a short chain of binary clauses, as in a
// sequential counter. They share no variable.
ClauseList one_hot_groups(const ClauseList& clauses, std::size_t most_values, Effort& effort);

}  // namespace bpe
