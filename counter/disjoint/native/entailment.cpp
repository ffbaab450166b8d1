#include "counter/disjoint/native/entailment.hpp"

#include <algorithm>
#include <numeric>

namespace bpe {
namespace {

// Budgets of one test: more closes more cubes early, less makes a failed test cheaper.
constexpr std::uint64_t kConflictsPerCall = 1000;
constexpr unsigned kRefinementsPerTest = 64;
// Past this the witnesses are forgotten, which bounds memory and keeps the proposer quick.
constexpr std::size_t kMostRefinementLiterals = 200'000;

}  // namespace

Oracle::Oracle(const ClauseList& clauses, Effort& effort)
    : propagator_(clauses, effort),
      analysis_(propagator_),
      search_(propagator_, analysis_),
      variables_(clauses.num_vars()) {
  std::iota(variables_.begin(), variables_.end(), 0);
}

Answer Oracle::solve(Literals assumptions) {
  bool consistent = !propagator_.refuted();
  for (auto next = assumptions.begin(); consistent && next != assumptions.end(); ++next) {
    if (!propagator_.assigned(next->var())) propagator_.decide(*next);
    consistent = propagator_.is_true(*next) && propagator_.propagate() == kNoClause;
  }
  Answer answer = Answer::kUnsatisfiable;
  if (consistent) {
    propagator_.open_level();  // What the search implies must not stay at the root.
    answer = search_.solve(variables_, kConflictsPerCall);
  }
  propagator_.backtrack(0);
  analysis_.reduce_if_due();
  return answer;
}

Lit Oracle::value(Var var) const {
  if (!propagator_.assigned(var)) return propagator_.phase(var);
  return {var, propagator_.is_false(Lit(var, false))};
}

bool ForallExists::holds(Literals cube) {
  if (!proposer_ || refinement_literals_ > kMostRefinementLiterals) start_afresh();
  std::vector<Lit> assumptions(cube.begin(), cube.end());
  assumptions.push_back(guard());
  std::vector<Lit> proposal;
  for (unsigned round = 0; round < kRefinementsPerTest && !all_covered_; ++round) {
    const Answer uncovered = proposer_->solve(assumptions);
    if (uncovered != Answer::kSatisfiable) return uncovered == Answer::kUnsatisfiable;
    proposal.clear();
    for (Var var = 0; var < pair_.primal.num_vars(); ++var) {
      if (relevant(Lit(var, false))) proposal.push_back(proposer_->value(var));
    }
    if (witnesses_.solve(proposal) != Answer::kSatisfiable) return false;
    refine();
  }
  return all_covered_;
}

void ForallExists::start_afresh() {
  ClauseList clauses(guard().var() + 1);
  for (std::size_t index = 0; index < pair_.primal.size(); ++index) {
    for (const Lit lit : pair_.primal[index]) {
      if (relevant(lit)) clauses.add({~selector(index), ~lit});
    }
  }
  proposer_ = std::make_unique<Oracle>(clauses, effort_);
  refinement_literals_ = 0;
}

// An assignment escapes the last witness only if it falsifies a clause that the witness leaves.
void ForallExists::refine() {
  std::vector<Lit> refinement{~guard()};
  const auto witnessed = [&](Lit lit) {
    return !relevant(lit) && witnesses_.value(lit.var()) == lit;
  };
  for (std::size_t index = 0; index < pair_.primal.size(); ++index) {
    if (std::ranges::none_of(pair_.primal[index], witnessed)) refinement.push_back(selector(index));
  }
  effort_.spend(pair_.primal.num_literals());
  refinement_literals_ += refinement.size();
  all_covered_ = refinement.size() == 1;
  if (!all_covered_) proposer_->add(refinement);
}

}  // namespace bpe
