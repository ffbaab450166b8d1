// The order of the variables within diagrams, which decides their size.
#pragma once

#include <vector>

#include "bpe_core/native/clause_list.hpp"

namespace bpe {

// Each next variable is the one whose clauses are, on average, nearest to having all their
// variables placed. That keeps the bits of one column of an adder or a comparison together, which a
// tree decomposition does not.
std::vector<Var> order_by_ties(const ClauseList& clauses);

}  // namespace bpe
