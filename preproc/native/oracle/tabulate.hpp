// Forgets all the outputs of a component at once, where the variables that stay have few models.
//
// Resolution cannot take such a component apart without growing it first. Here a search over the
// variables that stay writes one clause for each branch that has no model, and those clauses are
// the component with the other variables forgotten.
#pragma once

#include <cstdint>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "preproc/native/oracle/model_oracle.hpp"

namespace bpe {

// A component is left as it is once a path of the search has more than `max_forks` real choices.
ClauseList tabulate(const ClauseList& clauses, const std::vector<bool>& kept, unsigned max_forks,
                    const OracleSettings& settings, Effort& effort);

}  // namespace bpe
