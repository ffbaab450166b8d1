#include "counter/disjoint/native/dual_search.hpp"

#include <algorithm>
#include <stdexcept>

namespace bpe {
namespace {

// Conflicts between restarts, times the ruler sequence 1, 2, 1, 4, 1, 2, 1, 8, ...
constexpr std::uint64_t kRestartUnit = 32;

}  // namespace

DualSearch::DualSearch(FormulaPair pair, Weights weights, DualRules rules, Recording recording,
                       Effort effort)
    : DisjointSearch(std::move(pair), std::move(weights), recording, std::move(effort)),
      rules_(rules),
      next_restart_(kRestartUnit) {
  if (rules.blocking && (negation() != nullptr || rules.max_discount > 0)) {
    throw std::invalid_argument("blocking clauses go with neither dual conflicts nor discounting");
  }
  if (recording.cubes && rules.max_discount > 0) {
    throw std::invalid_argument("a cube that was handed out cannot be discounted");
  }
  for (Var var = 0; var < primal().num_vars(); ++var) seeking_first_model_ |= !relevant(var);
}

void DualSearch::step() {
  if (!propagate_primal() || !propagate_dual()) return;
  if (forget_if_due()) note("FP", primal().level());
  if (const std::optional<Lit> lit = pick(!seeking_first_model_)) {
    decide(relevant(lit->var()) ? "DX" : "DYS", *lit);
  } else {
    close_cube(rules_.blocking ? "BP1L" : "BP1F", "EP1");
  }
}

// UP. False if it met a conflict, which is then dealt with.
bool DualSearch::propagate_primal() {
  if (primal().refuted() || !analysis().reassert_units()) {
    close_branch();
    return false;
  }
  const ClauseRef conflict = primal().propagate();
  for (; tracing() && traced_ < primal().trail().size(); ++traced_) {
    note("UP", primal().level(), primal().trail()[traced_]);
  }
  if (conflict != kNoClause) resolve_conflict(conflict);
  return conflict == kNoClause;
}

// UNT and UNXY. False if N was falsified, and the cube closed.
bool DualSearch::propagate_dual() {
  Negation* const dual = negation();
  if (dual == nullptr) return true;
  bool falsified = dual->falsified_by(primal().trail());
  for (; scanned_ < dual->trail().size(); ++scanned_) {
    const Lit unit = dual->trail()[scanned_];
    if (!pair().shared(unit.var())) {
      note("UNT", primal().level(), unit, true);
    } else if (!falsified && !primal().assigned(unit.var())) {
      decide("UNXY", ~unit);
      falsified = true;
      break;
    }
  }
  if (falsified) close_cube("BN0F", "EN0");
  return !falsified;
}

void DualSearch::decide(const char* rule, Lit lit) {
  open(lit, false);
  levels_.push_back({0, 0, scanned_});
  traced_ = primal().trail().size();
  note(rule, primal().level(), lit);
}

void DualSearch::resolve_conflict(ClauseRef conflict) {
  if (primal().level() > floor_ && backjump(learn(conflict))) {
    restart_if_due();
  } else {
    close_branch();
  }
}

// JP0, as far down as discounting allows. False if that is nowhere.
bool DualSearch::backjump(const ConflictAnalysis::Lesson& lesson) {
  if (lesson.clause == kNoClause) return false;
  std::uint32_t target = primal().level();
  std::uint64_t allowed = rules_.max_discount;
  while (target > std::max(floor_, lesson.level) && levels_[target - 1].cubes <= allowed) {
    const Level& level = levels_[--target];
    allowed -= level.cubes;
    if (level.cubes > 0) discount(level.weight, level.cubes);
  }
  if (target == primal().level()) return false;
  undo_to(target);
  primal().imply(lesson.asserted, lesson.clause);
  traced_ = primal().trail().size();
  note("JP0", target, lesson.asserted);
  return true;
}

// BP0F or EP0: the trail has no model.
void DualSearch::close_branch() {
  std::uint32_t level = primal().level();
  while (level > floor_ && flipped(level)) --level;
  if (level > floor_) {
    flip("BP0F", level, 0, 0);
  } else {
    note("EP0", primal().level());
    finish();
  }
}

// Every assignment in the trail's cube extends to a model.
void DualSearch::close_cube(const char* back_rule, const char* end_rule) {
  if (std::exchange(seeking_first_model_, false) && primal().level() > floor_) {
    undo_to(floor_);  // The saved phases lead back to this model, relevant variables first.
    return;
  }
  const mpz_class& weight = count_cube();
  std::uint32_t level = primal().level();
  while (level > floor_ && (flipped(level) || !relevant(opener(level).var()))) --level;
  if (level == floor_) {
    note(end_rule, primal().level());
    finish();
  } else if (rules_.blocking) {
    note(back_rule, level, ~opener(level));
    block(level);
  } else {
    flip(back_rule, level, weight, 1);
  }
}

// Flipped literals stay out of the clause: here they follow from P and the decisions before them.
void DualSearch::block(std::uint32_t level) {
  std::vector<Lit> clause;
  for (std::uint32_t below = level; below > floor_; --below) {
    if (!flipped(below)) clause.push_back(~opener(below));
  }
  effort().spend(level);
  undo_to(level - 1);
  // A clause of glue 0 is never forgotten.
  primal().imply(clause[0], primal().add_learnt(clause, 0));
  traced_ = primal().trail().size();
}

void DualSearch::flip(const char* rule, std::uint32_t level, mpz_class weight,
                      std::uint64_t cubes) {
  const Lit lit = ~opener(level);
  for (std::uint32_t above = level; above < levels_.size(); ++above) {
    weight += levels_[above].weight;
    cubes += levels_[above].cubes;
  }
  undo_to(level - 1);
  open(lit, true);
  if (level == floor_ + 1) floor_ = level;
  // A branch too large to be discounted needs no weight, and neither does any that holds it.
  const bool discountable = level > floor_ && cubes <= rules_.max_discount;
  levels_.push_back({discountable ? std::move(weight) : mpz_class(), cubes, scanned_});
  traced_ = primal().trail().size();
  note(rule, level, lit);
}

void DualSearch::undo_to(std::uint32_t level) {
  if (level >= levels_.size()) return;
  scanned_ = levels_[level].scanned;
  levels_.resize(level);
  backtrack(level);
  traced_ = std::min(traced_, primal().trail().size());
}

// A restart stops above the last branch that counted something.
void DualSearch::restart_if_due() {
  if (conflicts() < next_restart_) return;
  ++restarts_;
  next_restart_ = conflicts() + (kRestartUnit * (restarts_ & (~restarts_ + 1)));
  std::uint32_t level = primal().level();
  while (level > floor_ && !flipped(level)) --level;
  undo_to(level);
}

}  // namespace bpe
