#include "preproc/native/oracle/model_oracle.hpp"

#include "bpe_core/native/disjoint_sets.hpp"

namespace bpe {
namespace {

// Where repairs seldom succeed, only every so many questions try one.
constexpr double kLeastRepairRate = 0.2;
constexpr double kRepairRateWeight = 1.0 / 16;
constexpr std::uint64_t kRepairRetryPeriod = 8;

ClauseList stored_clauses(const Propagator& propagator) {
  ClauseList clauses(propagator.num_vars());
  for (const ClauseRef ref : propagator.formula()) clauses.add(propagator.clause(ref));
  return clauses;
}

}  // namespace

ModelOracle::ModelOracle(const ClauseList& clauses, const OracleSettings& settings, Effort& effort)
    : propagator_(clauses, effort),
      analysis_(propagator_),
      sat_(propagator_, analysis_),
      clauses_(stored_clauses(propagator_)),
      occurrences_(clauses_),
      component_of_(connected_components(clauses_)),
      max_conflicts_(settings.max_conflicts) {
  for (Var var = 0; var < clauses.num_vars(); ++var) {
    const Var root = component_of_[var];
    if (root == var) components_.emplace_back();
    component_of_[var] = root == var ? components_.size() - 1 : component_of_[root];
    components_[component_of_[var]].push_back(var);
    model_.emplace_back(var, !settings.guess[var]);
  }
  if (propagator_.refuted()) return;
  for (const std::vector<Var>& variables : components_) {
    const Answer answer = search(variables, Effort::kUnlimited, kNoClause);
    if (answer == Answer::kUnsatisfiable) propagator_.refute();
    if (answer != Answer::kSatisfiable) return;
    for (const Lit lit : changes_) model_[lit.var()] = lit;
  }
  has_model_ = true;
}

Answer ModelOracle::solve(Literals assumptions, ClauseRef ignored) {
  const std::uint32_t level = propagator_.level();
  Answer answer = Answer::kUnsatisfiable;
  if (assume(assumptions, ignored)) {
    const std::vector<Var>& variables = components_[component_of_[assumptions.front().var()]];
    answer = repair(ignored) ? Answer::kSatisfiable : search(variables, max_conflicts_, ignored);
  }
  propagator_.backtrack(level);
  if (answer == Answer::kSatisfiable && ignored == kNoClause) {
    for (const Lit lit : changes_) model_[lit.var()] = lit;
  }
  return answer;
}

// Ends on an empty level of its own, which the search may fill and learn from.
bool ModelOracle::assume(Literals assumptions, ClauseRef ignored) {
  for (const Lit lit : assumptions) {
    if (propagator_.is_false(lit)) return false;
    if (!propagator_.is_true(lit)) propagator_.decide(lit);
  }
  if (propagator_.propagate(ignored) != kNoClause) return false;
  propagator_.open_level();
  return true;
}

// Unassigned variables keep their values in the model. So only a clause that has lost a literal to
// the trail can be false.
bool ModelOracle::repair(ClauseRef ignored) {
  if (++questions_ % kRepairRetryPeriod != 0 && repair_rate_ < kLeastRepairRate) return false;
  const std::uint32_t level = propagator_.level();
  bool repaired = true;
  changes_.clear();
  for (std::size_t next = 0; repaired && next < propagator_.trail_above(0).size(); ++next) {
    const Lit lit = propagator_.trail_above(0)[next];
    if (holds(lit)) continue;
    changes_.push_back(lit);
    propagator_.effort().spend(2 * occurrences_.of(~lit).size());
    repaired = std::ranges::all_of(occurrences_.of(~lit), [&](std::uint32_t index) {
      return mend(propagator_.formula()[index], ignored);
    });
  }
  propagator_.backtrack(level);
  repair_rate_ += kRepairRateWeight * ((repaired ? 1.0 : 0.0) - repair_rate_);
  return repaired;
}

// Makes the clause true, if need be by the literal that disturbs the fewest other clauses.
bool ModelOracle::mend(ClauseRef ref, ClauseRef ignored) {
  if (ref == ignored || propagator_.store().removed(ref)) return true;
  const Lit* open = nullptr;
  for (const Lit& lit : propagator_.clause(ref)) {
    if (propagator_.is_false(lit)) continue;
    // If a literal of the model is assigned false later, that visits the clause again.
    if (propagator_.is_true(lit) || holds(lit)) return true;
    if (open == nullptr || occurrences_.of(~lit).size() < occurrences_.of(~*open).size())
      open = &lit;
  }
  if (open == nullptr) return false;
  propagator_.decide(*open);
  return propagator_.propagate(ignored) == kNoClause;
}

Answer ModelOracle::search(std::span<const Var> variables, std::uint64_t max_conflicts,
                           ClauseRef ignored) {
  for (const Var var : variables) propagator_.set_phase(model_[var]);
  const Answer answer = sat_.solve(variables, max_conflicts, ignored);
  changes_.clear();
  if (answer != Answer::kSatisfiable) return answer;
  for (const Var var : variables) {
    const Lit lit = propagator_.assigned(var) ? Lit(var, propagator_.is_true(Lit(var, true)))
                                              : propagator_.phase(var);
    if (!holds(lit)) changes_.push_back(lit);
  }
  return answer;
}

}  // namespace bpe
