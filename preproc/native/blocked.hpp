// Blocked-clause elimination (Jarvisalo, Biere and Heule, TACAS 2010), pure literals included.
//
// A clause is blocked on a variable if all its resolvents on it are tautologies. Removing it leaves
// the formula the same once that variable is forgotten, so it is sound on hidden variables only.
#pragma once

#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "preproc/native/forgetting.hpp"

namespace bpe {

Forgetting remove_blocked(const ClauseList& clauses, const std::vector<bool>& hidden,
                          Effort& effort);

}  // namespace bpe
