// Padoa's formula for the few clauses around one variable.
//
// If a part of the formula defines a variable, the whole does. The part's size does not grow with
// the formula, so neither does the cost of the test.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/occurrences.hpp"

namespace bpe {

class Neighbourhoods {
 public:
  explicit Neighbourhoods(ClauseList clauses);

  Var num_vars() const { return clauses_.num_vars(); }
  // Two copies of the nearest clauses, newly numbered, that agree on the `shared` variables and
  // differ on `centre`. They are unsatisfiable if the shared variables define it there.
  ClauseList padoa_formula(Var centre, std::span<const bool> shared, std::size_t max_clauses);

 private:
  void collect(Var centre, std::size_t max_clauses);

  ClauseList clauses_;
  Occurrences occurrences_;
  std::vector<Var> local_numbers_;  // from 1; 0 outside the neighbourhood
  std::vector<bool> is_taken_;
  std::vector<Var> variables_;
  std::vector<std::uint32_t> taken_;
};

}  // namespace bpe
