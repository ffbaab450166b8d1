#include "counter/disjoint/native/chrono_search.hpp"

#include <algorithm>

namespace bpe {

ChronoSearch::ChronoSearch(FormulaPair formulas, Weights weights, Entailment strength,
                           Recording recording, Effort budget)
    : DisjointSearch(std::move(formulas), std::move(weights), recording, std::move(budget)),
      levels_(primal().num_vars()),
      seen_(primal().num_vars()) {
  const std::optional<ClauseList>& dual = pair().dual;
  if (strength >= Entailment::kSat && dual) refuter_.emplace(*dual, effort());
  if (strength == Entailment::kForallExists) forall_exists_.emplace(pair(), effort());
}

void ChronoSearch::step() {
  if (primal().refuted()) {
    note("EndFalse", 0);
    finish();
    return;
  }
  const ClauseRef conflict = primal().propagate();
  level_new_literals();
  if (conflict != kNoClause) {
    resolve_conflict(conflict);
    return;
  }
  forget_if_due();
  const std::optional<Lit> lit = pick(true);
  if (!lit || entailed(!relevant(lit->var()))) {
    close_cube();
    return;
  }
  decisions_.push_back({*lit, primal().level(), satisfied_});
  open(*lit, false);
  levels_[lit->var()] = depth();
  levelled_ = primal().trail().size();
  note(relevant(lit->var()) ? "DecideX" : "DecideY", depth(), lit);
}

std::uint32_t ChronoSearch::level_of(Literals clause) const {
  std::uint32_t level = 0;
  for (const Lit lit : clause) level = std::max(level, levels_[lit.var()]);
  return level;
}

void ChronoSearch::level_new_literals() {
  for (; levelled_ < primal().trail().size(); ++levelled_) {
    const Lit lit = primal().trail()[levelled_];
    const ClauseRef reason = primal().reason(lit.var());
    levels_[lit.var()] = 0;
    if (reason != kNoClause) {
      levels_[lit.var()] = level_of(primal().clause(reason));
      effort().spend(primal().clause(reason).size());
    }
    note("Unit", levels_[lit.var()], lit);
  }
}

bool ChronoSearch::entailed(bool cube_is_total) {
  const std::vector<ClauseRef>& formula = primal().formula();
  for (; satisfied_ < formula.size(); ++satisfied_) {
    const Literals clause = primal().clause(formula[satisfied_]);
    effort().spend(1 + (clause.size() / 4));
    if (!primal().satisfied(clause)) break;
  }
  if (satisfied_ == formula.size()) return true;
  if (negation() != nullptr && negation()->falsified_by(primal().trail())) return true;
  // A total cube cannot grow, and the search itself is the SAT call that settles it.
  if (cube_is_total) return false;
  if (refuter_ && refuter_->solve(assigned_inputs()) == Answer::kUnsatisfiable) return true;
  return forall_exists_ && forall_exists_->holds(cube());
}

Literals ChronoSearch::assigned_inputs() {
  inputs_.clear();
  for (const Lit lit : primal().trail()) {
    if (pair().shared(lit.var())) inputs_.push_back(lit);
  }
  return inputs_;
}

void ChronoSearch::close_cube() {
  count_cube();
  std::uint32_t level = depth();
  while (level > 0 && !relevant(decisions_[level - 1].lit.var())) --level;
  if (level > 0) {
    flip("BackTrue", level, level - 1);
  } else {
    note("EndTrue", 0);
    finish();
  }
}

void ChronoSearch::resolve_conflict(ClauseRef conflict) {
  const std::uint32_t level = level_of(primal().clause(conflict));
  if (level == 0) {
    note("EndFalse", 0);
    finish();
    return;
  }
  const std::uint32_t new_level = assertion_level(conflict, level);
  const ConflictAnalysis::Lesson lesson = learn(conflict);
  flip("BackFalse", level, new_level);
  if (lesson.clause == kNoClause || primal().assigned(lesson.asserted.var())) return;
  const Literals rest = primal().clause(lesson.clause).subspan(1);
  if (std::ranges::all_of(rest, [&](Lit lit) { return primal().is_false(lit); })) {
    primal().imply(lesson.asserted, lesson.clause);
  }
}

// The highest level below its own that a conflict rests on.
std::uint32_t ChronoSearch::assertion_level(ClauseRef conflict, std::uint32_t level) {
  std::uint32_t highest = 0;
  const auto visit = [&](ClauseRef ref) {
    effort().spend(primal().clause(ref).size());
    for (const Lit lit : primal().clause(ref)) {
      if (levels_[lit.var()] < level) {
        highest = std::max(highest, levels_[lit.var()]);
      } else if (!seen_[lit.var()]) {
        seen_[lit.var()] = true;
        visited_.push_back(lit.var());
      }
    }
  };
  visit(conflict);
  for (std::size_t next = 0; next < visited_.size() && highest + 1 < level; ++next) {
    const Var var = visited_[next];
    if (primal().reason(var) != kNoClause) {
      visit(primal().reason(var));
    } else if (var != decisions_[level - 1].lit.var()) {
      highest = level - 1;  // A flipped literal may rest on every decision up to its level.
    }
  }
  for (const Var var : visited_) seen_[var] = false;
  visited_.clear();
  return highest;
}

// Undoes the levels from `level` up, and asserts the opposite of that level's decision.
void ChronoSearch::flip(const char* rule, std::uint32_t level, std::uint32_t new_level) {
  const Decision decision = decisions_[level - 1];
  kept_.clear();
  for (const Lit lit : primal().trail_above(decision.place)) {
    if (levels_[lit.var()] < level) kept_.push_back({lit, primal().reason(lit.var())});
  }
  kept_.push_back({~decision.lit, kNoClause});
  levels_[decision.lit.var()] = new_level;
  backtrack(decision.place);
  decisions_.resize(level - 1);
  satisfied_ = decision.satisfied;
  // They are propagated again, as the watches that they moved may rest on undone literals.
  for (const auto [lit, reason] : kept_) {
    if (reason == kNoClause) {
      open(lit, true);
    } else {
      primal().imply(lit, reason);
    }
  }
  levelled_ = primal().trail().size();
  note(rule, new_level, ~decision.lit);
}

}  // namespace bpe
