// Orders for a sweep, which keep few variables live.
#pragma once

#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

// Each connected part of the graph is crossed between two vertices that lie far apart. The next
// vertex is one far from the goal that makes few others live, as in Sloan's ordering for frontal
// solvers (1986). `distance_weight` is what one edge of that distance counts in live vertices.
//
// The graph has a binary clause for each edge. Its vertices from `num_vars` on are left out.
std::vector<Var> sweep_order(const ClauseList& graph, Var num_vars, double distance_weight,
                             bool is_backward, Effort& effort);

}  // namespace bpe
