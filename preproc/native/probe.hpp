// Failed-literal probing with lifting, which keeps the formula equivalent.
//
// Both values of a variable are propagated. A value that fails fixes the other, a literal that both
// imply is fixed, and one that follows the variable gets the binary clauses of an equivalence.
#pragma once

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

ClauseList probe(const ClauseList& clauses, Effort& effort);

}  // namespace bpe
