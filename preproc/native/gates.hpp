// Definitions that need no SAT solver: gates, chained forward from the inputs.
#pragma once

#include <cstdint>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

// For each variable, whether its own clauses define it in terms of its neighbours.
std::vector<std::uint8_t> find_gated(const ClauseList& clauses, Effort& effort);

// The variables that gates derive, in order, from `inputs` and the `candidates` that they do not.
std::vector<Lit> derive_by_gates(const ClauseList& clauses, Literals inputs, Literals candidates,
                                 Effort& effort);

}  // namespace bpe
