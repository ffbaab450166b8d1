// The two entailment tests that search, from Möhle, Sebastiani and Biere, "Logical Entailment for
// Projected Model Counting" (MCW 2020). Each has a budget, and answers "no" when that runs out.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "bpe_core/native/sat_search.hpp"
#include "counter/disjoint/native/negation.hpp"

namespace bpe {

// A SAT solver that answers under assumptions.
class Oracle {
 public:
  Oracle(const ClauseList& clauses, Effort& effort);

  Answer solve(Literals assumptions);
  // The variable's literal in the last model.
  Lit value(Var var) const;
  // For good. The clause has two or more literals, none of them assigned.
  void add(Literals clause) { propagator_.add_learnt(clause, 0); }

 private:
  Propagator propagator_;
  ConflictAnalysis analysis_;
  SatSearch search_;
  std::vector<Var> variables_;
};

// Whether every assignment to the relevant variables within a cube extends to a model of P.
//
// One solver proposes an assignment that no witness so far covers. The other finds values of the
// other variables for it, a new witness, or fails and so refutes the claim.
class ForallExists {
 public:
  ForallExists(const FormulaPair& pair, Effort& effort)
      : pair_(pair), effort_(effort), witnesses_(pair.primal, effort) {}

  bool holds(Literals cube);

 private:
  bool relevant(Lit lit) const { return pair_.kinds[lit.var()] == Kind::kRelevant; }
  // In the proposer, true only if all the relevant literals of that clause of P are false.
  Lit selector(std::size_t clause) const {
    return {static_cast<Var>(pair_.primal.num_vars() + clause), false};
  }
  // Always assumed. It keeps a refinement with one selector from being a unit.
  Lit guard() const { return selector(pair_.primal.size()); }
  void start_afresh();
  void refine();

  const FormulaPair& pair_;
  Effort& effort_;
  Oracle witnesses_;
  std::unique_ptr<Oracle> proposer_;
  std::size_t refinement_literals_ = 0;
  bool all_covered_ = false;
};

}  // namespace bpe
