// SAT sweeping: finds equivalent literals whatever the shape of the gates between them.
//
// Two variables are candidates while they have changed together from model to model. A SAT call
// either proves them equivalent or gives a model that parts them, and many other candidates too.
#pragma once

#include <cstdint>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "preproc/native/oracle/model_oracle.hpp"

namespace bpe {

// The formula with the two binary clauses of each equivalence, and each unit found on the way.
ClauseList sweep(const ClauseList& clauses, const OracleSettings& settings, Effort& effort);

// The same for the variables of the mask, which keeps those that were too hard. It gives units, and
// for a variable that equals an earlier one, two clauses that start with it.
ClauseList implied(const ClauseList& clauses, std::vector<bool>& is_open, bool finds_equal,
                   const OracleSettings& settings, Effort& effort);

}  // namespace bpe
