// Eliminates vertices of the primal graph, always one with the fewest neighbours.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

struct EliminationOrder {
  std::vector<Lit> order;
  // The most neighbours that one of them had. If all go, that bounds the treewidth.
  std::uint32_t width = 0;
  // The edges among the variables that stay, as binary clauses.
  ClauseList edges;
};

// Of the `eligible` variables. None if the width is over `most`, or the effort runs out.
std::optional<EliminationOrder> least_degree_order(const ClauseList& clauses,
                                                   const std::vector<bool>& eligible,
                                                   std::uint32_t most, Effort& effort);

}  // namespace bpe
