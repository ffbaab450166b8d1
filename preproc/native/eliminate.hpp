// The inner loop of algorithm E (Lagniez, Lonca and Marquis, IJCAI 2016, Algorithm 3, lines 6-18).
//
// Each step replaces the clauses of one variable by their resolvents, so the result is the formula
// with the eliminated variables forgotten. Which variables may be forgotten is the caller's matter.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "preproc/native/forgetting.hpp"

namespace bpe {

struct EliminationRules {
  // max#Res: a variable with more pairs of clauses to resolve is postponed.
  std::uint64_t max_resolvents = 0;
  // How many literals one elimination may add; the published algorithm has no such bound.
  std::int64_t literal_growth = 0;
  // How many clauses one elimination may add; 0 in the published algorithm.
  std::uint64_t clause_growth = 0;
  // Line 9: first drop the occurrences of the variable that unit propagation shows needless.
  bool simplify_occurrences = false;
  // Beyond the paper: resolve gate clauses against the others only, let resolvents subsume and
  // shorten old clauses, and retry a variable as soon as its clauses change.
  bool extended = false;
  // How many more pairs of variables may share a resolvent than shared one of the old clauses.
  std::optional<std::uint32_t> edge_growth;
};

Forgetting eliminate(const ClauseList& clauses, const std::vector<bool>& candidates,
                     const EliminationRules& rules, Effort& effort);

}  // namespace bpe
