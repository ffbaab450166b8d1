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
  std::vector<std::vector<Lit>> groups;
};

// Each variable stands for itself.
Grouping no_grouping(ClauseList clauses);

// A group is a clause whose literals exclude each other, pair by pair or through a short chain of
// binary clauses, as in a sequential counter.
Grouping find_grouping(const ClauseList& clauses, Effort& effort);

}  // namespace bpe
