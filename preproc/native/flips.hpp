// A full assignment that knows, for each clause, how many of its literals are true.
//
// A variable that can be flipped alone in a model is neither fixed nor defined by the others, and
// the flip gives another model for free. One SAT answer so settles many questions.
#pragma once

#include <cstdint>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/occurrences.hpp"

namespace bpe {

class ModelWalk {
 public:
  explicit ModelWalk(ClauseList clauses);

  Var num_vars() const { return clauses_.num_vars(); }
  // Flips variables that no clause depends on, from model to model. Returns which ones it flipped.
  // The model gives the value of every variable.
  std::vector<std::uint8_t> flippable(const std::vector<bool>& model);

 private:
  bool try_flip(Var var);

  ClauseList clauses_;
  Occurrences occurrences_;
  std::vector<bool> values_;
  std::vector<std::uint32_t> true_counts_;
};

}  // namespace bpe
