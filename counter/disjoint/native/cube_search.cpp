#include "counter/disjoint/native/cube_search.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <ranges>

namespace bpe {
namespace {

// Marks a blocking clause among the learnt ones. Conflict analysis never gives it or forgets it.
constexpr std::uint32_t kBlockingGlue = 0;
// Blocking clauses dropped between two collections, each of which visits every watch.
constexpr std::size_t kDropsPerCollection = 512;
// Learnt clauses of at most this glue survive a collection.
constexpr std::uint32_t kPreciousGlue = 2;

}  // namespace

CubeSearch::CubeSearch(FormulaPair formulas, Weights weights, bool shrinking, Recording recording,
                       Effort budget)
    : DisjointSearch(std::move(formulas), std::move(weights), recording, std::move(budget)),
      shrinking_(shrinking),
      sat_(primal(), analysis()),
      frequencies_(2 * std::size_t{primal().num_vars()}),
      uses_(frequencies_.size(), Use::kFalse) {
  for (const ClauseRef ref : primal().formula()) {
    const Literals clause = primal().clause(ref);
    for (const Lit lit : clause) ++frequencies_[lit.code()];
    if (std::ranges::any_of(clause, [&](Lit lit) { return relevant(lit.var()); })) {
      shown_clauses_.add(clause);
    }
  }
  for (Var var = 0; var < primal().num_vars(); ++var) {
    const std::uint32_t positive = frequencies_[Lit(var, false).code()];
    const std::uint32_t negative = frequencies_[Lit(var, true).code()];
    if (relevant(var) || positive + negative > 0) variables_.push_back(var);
    if (relevant(var)) ++num_shown_;
    primal().set_phase(Lit(var, negative >= positive));
  }
  std::ranges::sort(variables_, {}, [&](Var var) { return std::pair(!relevant(var), var); });
}

double CubeSearch::quality() const {
  if (cubes() == 0) return 0;
  long exponent = 0;
  const double mantissa = mpz_get_d_2exp(&exponent, assignments_.get_mpz_t());
  return static_cast<double>(exponent) + std::log2(mantissa / static_cast<double>(cubes()));
}

void CubeSearch::step() {
  const bool consistent = !primal().refuted() && analysis().reassert_units();
  const Answer answer = consistent ? sat_.solve(variables_) : Answer::kUnsatisfiable;
  most_clauses_ = std::max(most_clauses_, primal().learnt().size());
  if (answer == Answer::kUnsatisfiable) flip();
  if (answer != Answer::kSatisfiable) return;
  read_model();
  if (shrinking_) shrink();
  count_chosen();
  if (chosen_.empty()) {
    flip();
  } else if (chosen_.size() == 1) {
    open(~chosen_.front(), true);  // The cube is all of this literal's branch.
  } else {
    block();
  }
}

// Hidden literals stay as they are, as the witness for every assignment in the cube.
void CubeSearch::read_model() {
  chosen_.clear();
  effort().spend(2 * variables_.size());
  for (const Var var : variables_) {
    const bool on_trail = primal().assigned(var);
    const Lit lit = on_trail ? Lit(var, primal().is_false(Lit(var, false))) : primal().phase(var);
    const bool optional = !on_trail && relevant(var);
    uses_[(~lit).code()] = Use::kFalse;
    uses_[lit.code()] = optional ? Use::kOptional : Use::kKept;
    if (optional && !shrinking_) keep(lit);
  }
}

void CubeSearch::keep(Lit lit) {
  uses_[lit.code()] = Use::kKept;
  chosen_.push_back(lit);
}

// Keeps a literal that satisfies the clause, or leaves the choice among several for later.
void CubeSearch::cover(Literals clause, bool may_choose) {
  Lit best;
  std::size_t candidates = 0;
  for (const Lit lit : clause) {
    const Use use = uses_[lit.code()];
    if (use == Use::kKept) return;
    if (use == Use::kFalse) continue;
    if (++candidates == 1 || frequencies_[lit.code()] > frequencies_[best.code()]) best = lit;
  }
  assert(candidates > 0);
  if (may_choose || candidates == 1) {
    keep(best);
  } else {
    undecided_.push_back(clause);
  }
}

// A cube that satisfies a blocking clause shares no assignment with the cube that it blocks.
void CubeSearch::shrink() {
  undecided_.clear();
  effort().spend(shown_clauses_.num_literals());
  for (std::size_t index = 0; index < shown_clauses_.size(); ++index) {
    cover(shown_clauses_[index], false);
  }
  for (const std::vector<Lit>& clause : blocking_) {
    effort().spend(1 + (clause.size() / 2));
    cover(clause, false);
  }
  for (const Literals clause : undecided_) cover(clause, true);
}

void CubeSearch::count_chosen() {
  const std::uint32_t level = primal().level();
  if (!chosen_.empty()) {
    open(chosen_.front(), true);
    for (const Lit lit : Literals(chosen_).subspan(1)) primal().imply(lit, kNoClause);
  }
  count_cube();
  in_cube_ = 1;
  in_cube_ <<= num_shown_ - cube().size();
  assignments_ += in_cube_;
  backtrack(level);
}

// The prefix implies the rest of the trail, so the clause needs no other literal of that.
void CubeSearch::block() {
  const auto frequency = [&](Lit lit) {
    return frequencies_[lit.code()] + frequencies_[(~lit).code()];
  };
  const Lit decision = *std::ranges::max_element(chosen_, {}, frequency);
  clause_.clear();
  for (const Lit lit : chosen_) clause_.push_back(~lit);
  blocking_.push_back(clause_);
  for (std::uint32_t level = primal().level(); level > 0; --level) {
    clause_.push_back(~opener(level));
  }
  effort().spend(2 * clause_.size());
  primal().add_learnt(clause_, kBlockingGlue);
  open(decision, false);
}

// No model under the prefix is left to count.
void CubeSearch::flip() {
  std::uint32_t level = primal().level();
  while (level > 0 && flipped(level)) --level;
  if (level == 0) {
    finish();
    return;
  }
  const Lit decision = opener(level);
  backtrack(level - 1);
  drop_blocking_clause();
  open(~decision, true);
  if (++dropped_ % kDropsPerCollection == 0) collect_dropped();
}

// Learnt clauses move but keep their order, so the latest decision's clause is the last one alive.
void CubeSearch::drop_blocking_clause() {
  const ClauseStore& store = primal().store();
  for (const ClauseRef ref : std::views::reverse(primal().learnt())) {
    effort().spend(1);
    if (store.glue(ref) != kBlockingGlue || store.removed(ref)) continue;
    primal().remove(ref);
    break;
  }
  blocking_.pop_back();
}

// What was learnt from a dropped clause is as dead as that, and a flipped literal satisfies it too.
void CubeSearch::collect_dropped() {
  ClauseStore& store = primal().store();
  const std::vector<ClauseRef>& learnt = primal().learnt();
  // Conflict analysis holds references to the learnt units, so only it may move them.
  const auto movable = std::ranges::find_if(std::views::reverse(learnt), [&](ClauseRef ref) {
                         return store.size(ref) == 1;
                       }).base();
  if (std::any_of(learnt.begin(), movable, [&](ClauseRef ref) { return store.removed(ref); })) {
    forget_if_due();
    return;
  }
  const auto is_flipped = [&](Lit lit) {
    if (!primal().is_true(lit)) return false;
    const std::uint32_t level = primal().level(lit.var());
    return level > 0 && flipped(level) && opener(level) == lit;
  };
  for (const ClauseRef ref : std::ranges::subrange(movable, learnt.end())) {
    effort().spend(store.size(ref));
    if (store.glue(ref) <= kPreciousGlue || primal().is_reason(ref)) continue;
    if (std::ranges::any_of(primal().clause(ref), is_flipped)) store.set_removed(ref);
  }
  primal().collect_learnt();
}

}  // namespace bpe
