#include "bpe_core/native/conflict_analysis.hpp"

#include <algorithm>
#include <utility>

namespace bpe {
namespace {

// Clauses of at most this glue are kept for good. Further tiers would save a counter no conflicts.
constexpr std::uint32_t kKeptGlue = 2;
// Bounds the recursion of minimisation, and so its stack.
constexpr unsigned kMinimizeDepth = 100;
// Each reduction raises the limit by this fraction of the first, so hard searches remember more.
constexpr std::size_t kLimitGrowthDivisor = 20;

}  // namespace

ConflictAnalysis::ConflictAnalysis(Propagator& propagator, std::size_t learnt_limit)
    : propagator_(propagator),
      activity_(propagator.num_vars()),
      marks_(propagator.num_vars(), Mark::kNone),
      learnt_limit_(learnt_limit),
      reduce_at_(learnt_limit) {}

void ConflictAnalysis::mark(Var var, Mark mark) {
  marks_[var] = mark;
  marked_.push_back(var);
}

void ConflictAnalysis::clear_marks() {
  propagator_.effort().spend(4 * marked_.size());
  for (const Var var : marked_) marks_[var] = Mark::kNone;
  marked_.clear();
}

// Resolves until one literal of the current level is left, and puts that literal first.
bool ConflictAnalysis::derive(ClauseRef conflict) {
  clause_.assign(1, Lit());
  std::size_t open = 0;
  auto position = propagator_.trail().end();
  for (ClauseRef reason = conflict;; reason = propagator_.reason(position->var())) {
    propagator_.store().set_used(reason, true);
    for (const Lit lit : propagator_.clause(reason)) {
      const Var var = lit.var();
      if (marks_[var] != Mark::kNone || propagator_.level(var) == 0) continue;
      mark(var, Mark::kSeen);
      activity_.bump(var);
      if (propagator_.level(var) == propagator_.level()) {
        ++open;
      } else {
        clause_.push_back(lit);
      }
    }
    if (open == 0) return false;
    --position;
    while (marks_[position->var()] == Mark::kNone) --position;
    if (--open == 0) break;
  }
  clause_[0] = ~*position;
  return true;
}

// NOLINTNEXTLINE(misc-no-recursion): bounded by kMinimizeDepth.
bool ConflictAnalysis::redundant(Var var, unsigned depth) {
  const ClauseRef reason = propagator_.reason(var);
  if (reason == kNoClause || depth > kMinimizeDepth) return false;
  for (const Lit lit : propagator_.clause(reason)) {
    const Var cause = lit.var();
    if (cause == var || marks_[cause] == Mark::kSeen || propagator_.level(cause) == 0) continue;
    if (marks_[cause] == Mark::kNeeded) return false;
    const bool level_in_clause = level_stamps_[propagator_.level(cause)] == 2 * conflicts_;
    const bool implied = level_in_clause && redundant(cause, depth + 1);
    mark(cause, implied ? Mark::kSeen : Mark::kNeeded);
    if (!implied) return false;
  }
  return true;
}

void ConflictAnalysis::minimize() {
  for (const Lit lit : clause_) level_stamps_[propagator_.level(lit.var())] = 2 * conflicts_;
  clause_.erase(std::remove_if(clause_.begin() + 1, clause_.end(),
                               [&](Lit lit) { return redundant(lit.var(), 0); }),
                clause_.end());
}

std::uint32_t ConflictAnalysis::count_levels() {
  const std::uint64_t stamp = (2 * conflicts_) + 1;
  std::uint32_t levels = 0;
  for (const Lit lit : clause_) {
    if (std::exchange(level_stamps_[propagator_.level(lit.var())], stamp) != stamp) ++levels;
  }
  return levels;
}

ConflictAnalysis::Lesson ConflictAnalysis::learn(ClauseRef conflict) {
  ++conflicts_;
  if (level_stamps_.size() <= propagator_.level()) level_stamps_.resize(propagator_.level() + 1);
  const bool asserting = derive(conflict);
  if (asserting) minimize();
  clear_marks();
  activity_.decay();
  if (!asserting) return {kNoClause, Lit(), 0, 0};

  std::uint32_t level = 0;
  if (clause_.size() > 1) {
    const auto latest = std::max_element(clause_.begin() + 1, clause_.end(), [&](Lit a, Lit b) {
      return propagator_.level(a.var()) < propagator_.level(b.var());
    });
    std::swap(clause_[1], *latest);
    level = propagator_.level(clause_[1].var());
  }
  const std::uint32_t glue = count_levels();
  const ClauseRef ref = propagator_.add_learnt(clause_, glue);
  propagator_.store().set_used(ref, true);
  if (listener_ != nullptr) listener_->learnt(clause_);
  if (clause_.size() == 1) units_.push_back(ref);
  return {ref, clause_[0], level, glue};
}

void ConflictAnalysis::decisions_behind(Literals literals, std::vector<Lit>& clause) {
  const auto visit = [&](Literals causes) {
    for (const Lit lit : causes) {
      if (marks_[lit.var()] == Mark::kNone && propagator_.level(lit.var()) > 0) {
        mark(lit.var(), Mark::kSeen);
      }
    }
  };
  clause.clear();
  visit(literals);
  // NOLINTNEXTLINE(modernize-loop-convert): the loop appends to what it walks.
  for (std::size_t next = 0; next < marked_.size(); ++next) {
    const Var var = marked_[next];
    if (propagator_.reason(var) == kNoClause) {
      clause.emplace_back(var, propagator_.is_true(Lit(var, false)));
    } else {
      visit(propagator_.clause(propagator_.reason(var)));
    }
  }
  clear_marks();
}

void ConflictAnalysis::reduce_if_due() {
  if (propagator_.learnt().size() < reduce_at_) return;
  ClauseStore& store = propagator_.store();
  std::vector<ClauseRef> candidates;
  for (const ClauseRef ref : propagator_.learnt()) {
    if (store.glue(ref) > kKeptGlue && !propagator_.is_reason(ref)) candidates.push_back(ref);
  }
  const auto rank = [&](ClauseRef ref) {
    return std::tuple(store.used(ref), -std::int64_t{store.glue(ref)}, ref);
  };
  std::sort(candidates.begin(), candidates.end(),
            [&](ClauseRef a, ClauseRef b) { return rank(a) < rank(b); });
  for (std::size_t index = 0; index < candidates.size(); ++index) {
    store.set_used(candidates[index], false);
    if (2 * index < candidates.size()) store.set_removed(candidates[index]);
  }
  if (listener_ != nullptr) listener_->will_collect();
  propagator_.collect_learnt();

  units_.clear();
  for (const ClauseRef ref : propagator_.learnt()) {
    if (store.size(ref) == 1) units_.push_back(ref);
  }
  const std::size_t permanent = propagator_.learnt().size() - (candidates.size() / 2);
  reduce_at_ =
      std::max(reduce_at_, permanent + learnt_limit_) + 1 + (learnt_limit_ / kLimitGrowthDivisor);
}

bool ConflictAnalysis::reassert_units() {
  propagator_.effort().spend(units_.size());
  for (const ClauseRef ref : units_) {
    const Lit unit = propagator_.clause(ref)[0];
    if (propagator_.is_false(unit)) return false;
    if (!propagator_.is_true(unit)) propagator_.imply(unit, ref);
  }
  if (propagator_.level() == 0) units_.clear();
  return true;
}

void ConflictAnalysis::forget() {
  propagator_.forget_learnt();
  units_.clear();
}

}  // namespace bpe
