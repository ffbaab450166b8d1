// The procedure d2c of Aziz, Chu, Muise and Stuckey (SAT 2015, figure 4).
#pragma once

#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "counter/native/dnnf.hpp"

namespace bpe {

// Clauses whose models are those of the circuit, projected on the `shown` variables. The variables
// past the circuit's are gates, which the shown ones define. Only a poll that throws stops it.
ClauseList encode_projection(const Dnnf& dnnf, const std::vector<bool>& shown, Effort& effort);

}  // namespace bpe
