// The result of a pass that removes clauses which the rest does not imply.
#pragma once

#include "bpe_core/native/clause_list.hpp"

namespace bpe {

struct Forgetting {
  explicit Forgetting(Var num_vars) : clauses(num_vars), witnesses(num_vars) {}

  void add_witness(Literals clause, Var pivot) {
    for (const bool first : {true, false}) {
      for (const Lit lit : clause) {
        if ((lit.var() == pivot) == first) witnesses.push(lit);
      }
    }
    witnesses.close_clause();
  }

  ClauseList clauses;
  // The removed clauses in order. Going backwards, a model that falsifies one is mended by making
  // its first literal true.
  ClauseList witnesses;
};

}  // namespace bpe
