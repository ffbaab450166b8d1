// Finds the variables that together encode one many-valued node.
#pragma once

#include <cstdint>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

struct Grouping {
  // For each variable, an equivalent literal that stands for it in `clauses`.
  std::vector<Lit> images;
  ClauseList clauses;
  // Exactly one literal of each is true in every model. They share no variable.
  ClauseList groups;
};

// Each variable stands for itself.
Grouping no_grouping(ClauseList clauses);

// Merges equivalent variables, and finds the one-hot groups among those that are left.
Grouping find_grouping(const ClauseList& clauses, Effort& effort);

}  // namespace bpe
