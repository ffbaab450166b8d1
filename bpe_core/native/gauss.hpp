// Gaussian elimination on rows of parities, as parities.hpp has them.
//
// A row with a variable of its own is taken as it is, which keeps a sparse system sparse. The other
// rows become bit sets, one connected component at a time. Its columns are numbered by a
// breadth-first search, so a banded system stays banded however it was shuffled.
#pragma once

#include <cstdint>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

// Mirrors bpe_core.circuits.linear.Goal.
enum class Goal : std::uint8_t {
  kPivots,
  kShorterRest,  // A component stays as it is if what it leaves would take more clauses' literals.
  kEchelon,      // With the pivots' rows. None holds an earlier pivot.
  kReduced,      // Nor, as far as the effort allows, a later one of its component.
};

struct Echelon {
  std::vector<Lit> pivots;
  ClauseList pivot_rows;
  // What is left beside the pivots' rows: these sums, and those of the given rows that are marked.
  ClauseList sums;
  std::vector<std::uint8_t> is_untouched;
};

// Pivots on the variables of rank 1, then on those of rank 2, and so on; never on one of rank 0. A
// component that the effort does not suffice for is left, and takes no part in the later ranks.
Echelon eliminate_in_parities(const ClauseList& rows, const std::vector<std::uint8_t>& ranks,
                              Goal goal, Effort& effort);

}  // namespace bpe
