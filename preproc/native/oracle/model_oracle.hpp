// Answers many SAT questions about one formula, each of which differs a little from the last.
//
// It keeps a model, and first tries to repair that around the assumed literals, which costs the
// size of the change. Only if the repair fails does it search, and then only the component
// concerned.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bpe_core/native/conflict_analysis.hpp"
#include "bpe_core/native/occurrences.hpp"
#include "bpe_core/native/propagator.hpp"
#include "bpe_core/native/sat_search.hpp"

namespace bpe {

struct OracleSettings {
  std::vector<bool> guess;      // at a model, by variable; a wrong one only costs time
  std::uint64_t max_conflicts;  // for each question after the first model
};

class ModelOracle {
 public:
  // Looks for a first model.
  ModelOracle(const ClauseList& clauses, const OracleSettings& settings, Effort& effort);

  // Whether there is a model, and effort left to ask with.
  bool ready() { return has_model_ && !propagator_.effort().exhausted(); }
  Propagator& propagator() { return propagator_; }
  ConflictAnalysis& analysis() { return analysis_; }
  // The clauses as they were at the start. The i-th is `propagator().formula()[i]` now.
  const ClauseList& clauses() const { return clauses_; }
  const Occurrences& occurrences() const { return occurrences_; }
  const std::vector<std::vector<Var>>& components() const { return components_; }
  bool holds(Lit lit) const { return model_[lit.var()] == lit; }

  // Whether the current trail and `assumptions`, all in one component, extend to a model.
  // That model replaces the kept one, unless a clause was `ignored`.
  Answer solve(Literals assumptions, ClauseRef ignored = kNoClause);
  // The literals that the last answer made true, against the model kept before it.
  Literals changes() const { return changes_; }

 private:
  bool assume(Literals assumptions, ClauseRef ignored);
  bool repair(ClauseRef ignored);
  bool mend(ClauseRef ref, ClauseRef ignored);
  Answer search(std::span<const Var> variables, std::uint64_t max_conflicts, ClauseRef ignored);

  Propagator propagator_;
  ConflictAnalysis analysis_;
  SatSearch sat_;
  ClauseList clauses_;
  Occurrences occurrences_;
  std::vector<std::vector<Var>> components_;
  std::vector<std::uint32_t> component_of_;
  std::vector<Lit> model_;
  std::vector<Lit> changes_;
  std::uint64_t max_conflicts_;
  double repair_rate_ = 1;
  std::uint64_t questions_ = 0;
  bool has_model_ = false;
};

}  // namespace bpe
