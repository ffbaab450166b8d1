// Removal of literals and clauses by SAT calls, after SharpSAT-TD's preprocessor (Korhonen and
// Jarvisalo, Model Counting Competition 2021). Both passes keep the formula equivalent.
// They take clauses without units or tautologies, and test only the `selected` ones.
#pragma once

#include <cstdint>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

// Removes each literal that no model needs as the only true one of its clause.
ClauseList shorten(const ClauseList& clauses, const std::vector<bool>& selected, std::uint64_t max_conflicts, Effort& effort);

// Removes each clause that the others imply, the longest first.
ClauseList sparsify(const ClauseList& clauses, const std::vector<bool>& selected, std::uint64_t max_conflicts, Effort& effort);

}  // namespace bpe
