// Bounded variable addition on binary clauses (Manthey, Heule and Biere, HVC 2012), with gates.
//
// The clauses (l or r), for all l of one set and all r of another, become (x or r), where the new
// variable x is the conjunction of the first set. As x is defined, the count stays.
#pragma once

#include <cstdint>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

struct Addition {
  ClauseList clauses;
  ClauseList gates;  // for each new variable in turn, the literals whose conjunction it is
};

// Adds a variable only where that saves more than `least_gain` literals.
Addition add_variables(const ClauseList& clauses, std::int64_t least_gain, Effort& effort);

}  // namespace bpe
