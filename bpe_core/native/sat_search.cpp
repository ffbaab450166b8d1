#include "bpe_core/native/sat_search.hpp"

#include <algorithm>

namespace bpe {
namespace {

// Restart when the recent glue exceeds the usual by a margin, as Glucose does.
constexpr double kRecentWeight = 1.0 / 32;
constexpr double kUsualWeight = 1.0 / 4096;
constexpr double kRestartMargin = 1.1;
constexpr std::uint64_t kLeastConflictsPerRestart = 30;

}  // namespace

// Most calls end here, on a small repair of the last model, and never need the heap.
ClauseRef SatSearch::follow_phases(std::span<const Var> variables, ClauseRef ignored) {
  propagator_.effort().spend(variables.size());
  ClauseRef conflict = propagator_.propagate(ignored);
  for (auto next = variables.begin(); conflict == kNoClause && next != variables.end(); ++next) {
    if (propagator_.assigned(*next)) continue;
    propagator_.decide(propagator_.phase(*next));
    conflict = propagator_.propagate(ignored);
  }
  return conflict;
}

bool SatSearch::decide_by_activity() {
  Activity& activity = analysis_.activity();
  while (!activity.empty()) {
    propagator_.effort().spend(4);
    const Var var = activity.pop();
    if (propagator_.assigned(var)) continue;
    propagator_.decide(propagator_.phase(var));
    return true;
  }
  return false;
}

void SatSearch::backtrack(std::uint32_t level) {
  for (const Lit lit : propagator_.trail_above(level)) {
    if (stamps_[lit.var()] == call_) analysis_.activity().push(lit.var());
  }
  propagator_.backtrack(level);
}

bool SatSearch::restart_due(std::uint32_t glue) {
  const double least_weight = 1.0 / static_cast<double>(analysis_.conflicts());
  recent_glue_ += std::max(kRecentWeight, least_weight) * (glue - recent_glue_);
  usual_glue_ += std::max(kUsualWeight, least_weight) * (glue - usual_glue_);
  if (++since_restart_ < kLeastConflictsPerRestart) return false;
  if (recent_glue_ <= kRestartMargin * usual_glue_) return false;
  since_restart_ = 0;
  return true;
}

Answer SatSearch::solve(std::span<const Var> variables, std::uint64_t max_conflicts,
                        ClauseRef ignored) {
  const std::uint32_t base = propagator_.level();
  ClauseRef conflict = follow_phases(variables, ignored);
  if (conflict != kNoClause) {
    ++call_;
    since_restart_ = 0;
    for (const Var var : variables) {
      stamps_[var] = call_;
      if (!propagator_.assigned(var)) analysis_.activity().push(var);
    }
  }
  Answer answer = Answer::kSatisfiable;
  for (std::uint64_t conflicts = 0; conflict != kNoClause; ++conflicts) {
    if (propagator_.level() == base) {
      if (base > 0) analysis_.learn(conflict);
      answer = Answer::kUnsatisfiable;
      break;
    }
    // A caller that resumes after every pause must learn something each time.
    if (conflicts >= max_conflicts || (conflicts > 0 && propagator_.effort().exhausted())) {
      answer = Answer::kUnknown;
      break;
    }
    const ConflictAnalysis::Lesson lesson = analysis_.learn(conflict);
    backtrack(std::max(base, lesson.level));
    propagator_.imply(lesson.asserted, lesson.clause);
    analysis_.reduce_if_due();
    conflict = propagator_.propagate(ignored);
    if (restart_due(lesson.glue) && conflict == kNoClause) backtrack(base);
    while (conflict == kNoClause && decide_by_activity()) conflict = propagator_.propagate(ignored);
  }
  analysis_.activity().clear();
  propagator_.backtrack(base);
  return answer;
}

}  // namespace bpe
