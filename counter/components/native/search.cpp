#include "counter/components/native/search.hpp"

#include <algorithm>
#include <cassert>
#include <tuple>
#include <utility>

namespace bpe {
namespace {

// What the rarer sign of a variable adds to its score: a balanced one shrinks both branches.
constexpr double kBalanceWeight = 2;

// What one recent conflict counts in a variable's score, against one occurrence.
constexpr double kActivityWeight = 10;
// While more than this fraction of recent branches fails, each is checked before it is counted.
constexpr double kCheckAboveFailureRate = 0.05;
constexpr double kFailureRateWeight = 1.0 / 64;
constexpr std::uint64_t kTicksPerStep = 40;
// A long SAT search pauses this often, so that an idle thread can be given work.
constexpr std::uint64_t kConflictsPerStep = 10'000;

}  // namespace

ComponentSearch::ComponentSearch(SharedCount& shared, const ClauseList& clauses,
                                 std::vector<Role> roles, GaussianWeights weights,
                                 std::vector<double> priorities, std::size_t learnt_clauses,
                                 const small::Limits& small, Effort effort)
    : shared_(&shared),
      effort_(std::move(effort)),
      roles_(std::move(roles)),
      weights_(std::move(weights)),
      priorities_(std::move(priorities)),
      propagator_(clauses, effort_),
      analysis_(propagator_, learnt_clauses),
      sat_(propagator_, analysis_),
      splitter_(propagator_, roles_, shared.keys()),
      frames_(1),
      has_hidden_(std::ranges::count(roles_, Role::kHidden) > 0),
      witness_(clauses.num_vars()),
      small_(small, weights_.real(), effort_),
      small_limit_(small.variables),
      places_(clauses.num_vars()) {}

bool ComponentSearch::assume(Literals cube) {
  assert(depth_ == 0);
  return !propagator_.refuted() && std::ranges::all_of(cube, [&](Lit lit) {
    if (propagator_.assigned(lit.var())) return propagator_.is_true(lit);
    propagator_.decide(lit);
    return propagator_.propagate() == kNoClause;
  });
}

std::optional<ComponentSearch::Fork> ComponentSearch::fork(Literals cube) {
  std::optional<Fork> fork;
  if (assume(cube)) {
    splitter_.split(splitter_.whole(), parts_);
    std::erase_if(parts_, [](const Component& part) { return !part.has_support; });
    if (!parts_.empty()) {
      const Component& largest = *std::ranges::max_element(
          parts_, {}, [](const Component& part) { return part.variables.size(); });
      fork = {choose_decision(largest).var(), largest.variables.size()};
    }
    parts_.clear();
  }
  propagator_.backtrack(0);
  return fork;
}

void ComponentSearch::run(std::uint64_t ticks) {
  effort_.allow(ticks);
  while (!effort_.exhausted() && (depth_ > 0 || take_task())) {
    if (shared_->wants_task()) give_away();
    step();
  }
}

void ComponentSearch::step() {
  Frame& frame = top();
  effort_.spend(kTicksPerStep);
  if (frame.stage == Stage::kUnchecked) {
    check(frame);
  } else if (frame.stage == Stage::kUnsplit) {
    split(frame);
  } else if (frame.stage == Stage::kUnproven) {
    prove_parts(frame);
  } else if (frame.stage == Stage::kCounting && parts_.size() > frame.first_part) {
    count_next_part(frame);
  } else {
    close_branch(frame);
  }
}

Lit ComponentSearch::choose_decision(const Component& component) {
  Var best = 0;
  double best_score = -1;
  for (const Var var : splitter_.variables(component)) {
    if (roles_[var] == Role::kHidden) continue;
    const std::uint32_t rarer =
        std::min(splitter_.frequency(Lit(var, false)), splitter_.frequency(Lit(var, true)));
    const double score = priorities_[var] + splitter_.frequency(var) + (kBalanceWeight * rarer) +
                         (kActivityWeight * analysis_.activity().score(var));
    // Ties go by number, so that a component met again is cut in the same way.
    if (score > best_score || (score == best_score && var < best)) {
      best = var;
      best_score = score;
    }
  }
  return component.witnessed ? witness_[best] : propagator_.phase(best);
}

void ComponentSearch::enter(const Component& component) {
  ++decisions_;
  if (++depth_ > frames_.size()) frames_.emplace_back();
  Frame& frame = top();
  frame.component = component;
  frame.decision = choose_decision(component);
  frame.level = propagator_.level();
  frame.last_branch = false;
  frame.witnessed = component.witnessed;
  frame.first_part = parts_.size();
  frame.lesson.clause = kNoClause;
  frame.total.count.as_real() = 0;
  frame.total.satisfiable = false;
  open_branch(frame);
}

void ComponentSearch::open_branch(Frame& frame) {
  if (recorder_) recorder_->open_branch();
  if (logbook_) logbook_->open_branch(frame.decision, frame.last_branch);
  propagator_.decide(frame.decision);
  const ConflictAnalysis::Lesson& lesson = frame.lesson;
  if (lesson.clause != kNoClause && !propagator_.assigned(lesson.asserted.var())) {
    propagator_.imply(lesson.asserted, lesson.clause);
  }
  analysis_.reduce_if_due();
  frame.stage = Stage::kRefuted;
  if (!analysis_.reassert_units()) return;
  const ClauseRef conflict = propagator_.propagate();
  if (conflict != kNoClause) {
    frame.lesson = analysis_.learn(conflict);
    return;
  }
  const bool sibling_failed = frame.last_branch && !frame.total.satisfiable;
  const bool doubtful = sibling_failed || failure_rate_ > kCheckAboveFailureRate;
  frame.stage = doubtful && !frame.witnessed ? Stage::kUnchecked : Stage::kUnsplit;
}

void ComponentSearch::check(Frame& frame) {
  const Answer answer = sat_.solve(splitter_.variables(frame.component), kConflictsPerStep);
  if (answer == Answer::kSatisfiable) {
    keep_witness(frame.component);
    frame.witnessed = true;
    frame.stage = Stage::kUnsplit;
  }
  if (answer != Answer::kUnsatisfiable) return;
  frame.stage = Stage::kRefuted;
  if (propagator_.level() == 0) propagator_.refute();
}

// A hidden variable that is left with one sign only may as well take it: the projection stays.
bool ComponentSearch::assign_pure_literals(Frame& frame) {
  const std::uint32_t level = propagator_.level();
  for (const Var var : splitter_.variables(frame.component)) {
    if (roles_[var] != Role::kHidden || propagator_.assigned(var)) continue;
    const bool negative = splitter_.frequency(Lit(var, true)) != 0;
    if (negative == (splitter_.frequency(Lit(var, false)) != 0)) continue;
    if (logbook_) logbook_->state_pure(Lit(var, negative));
    propagator_.decide(Lit(var, negative));
    if (propagator_.propagate() == kNoClause) continue;
    frame.stage = Stage::kRefuted;
    break;
  }
  return propagator_.level() > level;
}

void ComponentSearch::split(Frame& frame) {
  const std::span<const Var> outside = splitter_.split(frame.component, parts_);
  if (logbook_) logbook_->state_implied(outside);
  if (has_hidden_ && assign_pure_literals(frame)) {
    parts_.resize(frame.first_part);
    return;
  }
  if (recorder_) record_outside(outside);
  frame.product.as_real() = 1;
  for (const Var var : outside) {
    if (roles_[var] != Role::kSupport) continue;
    if (propagator_.assigned(var)) {
      weights_.multiply_by_literal(frame.product, Lit(var, propagator_.is_true(Lit(var, true))));
    } else {
      weights_.multiply_by_free(frame.product, var);
    }
    effort_.spend(frame.product.limbs() / 2);
    effort_.poll_if_due();
  }
  const auto first = parts_.begin() + static_cast<std::ptrdiff_t>(frame.first_part);
  const auto known = [&](const Component& part) { return take_known(part, frame); };
  const auto last = std::remove_if(first, parts_.end(), known);
  // Parts are taken from the back: those without support, then small ones, so that a failure costs
  // least.
  std::sort(first, last, [](const Component& a, const Component& b) {
    return std::tuple(a.has_support, a.variables.size(), a.variables.begin) >
           std::tuple(b.has_support, b.variables.size(), b.variables.begin);
  });
  std::for_each(first, last, [&](Component& part) { part.witnessed = frame.witnessed; });
  parts_.erase(last, parts_.end());
  frame.stage = Stage::kUnproven;
}

// False if the part needs a search.
bool ComponentSearch::take_known(const Component& part, Frame& frame) {
  effort_.spend(10 + frame.product.limbs());
  effort_.poll_if_due();
  if (!recorder_ && part.is_one_clause()) {
    multiply_by_clause(part, frame.product);
    return true;
  }
  const bool cached = recorder_ ? record_cached(part)
                                : shared_->cache().multiply_by_cached(part.key, frame.product);
  cache_hits_ += cached ? 1 : 0;
  return cached;
}

// A part without support is done once it has a model. A lone part with support needs none.
void ComponentSearch::prove_parts(Frame& frame) {
  for (; parts_.size() > frame.first_part && !parts_.back().has_support; parts_.pop_back()) {
    if (!prove(parts_.back(), frame)) return;
    if (logbook_) logbook_->state_witness(splitter_.variables(parts_.back()), witness_);
    all_.as_real() = 1;
    shared_->cache().store(parts_.back().key, all_);
  }
  const std::span<Component> parts = std::span(parts_).subspan(frame.first_part);
  const auto proven = [&](Component& part) { return prove(part, frame); };
  if (parts.size() > 1 && !std::all_of(parts.rbegin(), parts.rend(), proven)) return;
  frame.num_parts = parts.size();
  frame.stage = Stage::kCounting;
}

// False if the branch is refuted, or if the answer is still open.
bool ComponentSearch::prove(Component& part, Frame& frame) {
  if (part.witnessed) return true;
  // At a level of its own, so that what it implies reaches none of the other parts.
  propagator_.open_level();
  const Answer answer = sat_.solve(splitter_.variables(part), kConflictsPerStep);
  propagator_.backtrack(propagator_.level() - 1);
  if (answer == Answer::kUnsatisfiable) frame.stage = Stage::kRefuted;
  part.witnessed = answer == Answer::kSatisfiable;
  if (part.witnessed && (part.has_support || logbook_)) keep_witness(part);
  return part.witnessed;
}

// The phases will not do, since learnt clauses let the search of one part change those of another.
void ComponentSearch::keep_witness(const Component& component) {
  for (const Var var : splitter_.variables(component)) witness_[var] = propagator_.phase(var);
}

void ComponentSearch::count_next_part(Frame& frame) {
  const Component part = parts_.back();
  // While the part waited its turn, another thread may have counted it.
  const bool waited = parts_.size() - frame.first_part < frame.num_parts;
  parts_.pop_back();
  if (waited && take_known(part, frame)) return;
  if (part.is_one_clause()) {
    record_clause(part);
  } else if (has_few_clauses(part)) {
    count_few_clauses(part, frame);
  } else if (!is_small(part) || !count_small(part, frame)) {
    enter(part);
  }
}

// All assignments but the one that falsifies the clause; all, if a hidden literal can satisfy it.
void ComponentSearch::multiply_by_clause(const Component& component, Gaussian& product) {
  all_.as_real() = 1;
  falsifying_.as_real() = 1;
  for (const Lit lit : splitter_.only_clause(component)) {
    if (propagator_.is_false(lit)) continue;
    if (roles_[lit.var()] == Role::kSupport) {
      weights_.multiply_by_free(all_, lit.var());
      weights_.multiply_by_literal(falsifying_, ~lit);
    } else {
      falsifying_.as_real() = 0;
    }
    effort_.spend(all_.limbs() / 2);
    effort_.poll_if_due();
  }
  all_.subtract(falsifying_);
  product.multiply(all_);
}

void ComponentSearch::close_branch(Frame& frame) {
  const bool satisfiable = frame.stage != Stage::kRefuted;
  failure_rate_ += kFailureRateWeight * ((satisfiable ? 0.0 : 1.0) - failure_rate_);
  if (satisfiable) {
    frame.total.count.add(frame.product);
    frame.total.satisfiable = true;
  }
  if (recorder_) recorder_->close_branch(satisfiable);
  if (logbook_) logbook_->close_branch(satisfiable);
  parts_.resize(frame.first_part);
  propagator_.backtrack(frame.level);
  if (!frame.last_branch) {
    frame.last_branch = true;
    frame.witnessed = false;
    frame.decision = ~frame.decision;
    open_branch(frame);
    return;
  }
  const Factor node = recorder_ ? recorder_->close_node(depth_ > 1 ? 2 : 1) : 0;
  if (depth_ > 1 && frame.total.satisfiable) {
    if (recorder_) {
      record_node(frame.component, node);
    } else {
      shared_->cache().store(frame.component.key, frame.total.count);
    }
  }
  if (--depth_ == base_) {
    finish_task(frame.total);
  } else if (!frame.total.satisfiable) {
    top().stage = Stage::kRefuted;
  } else if (!recorder_) {
    top().product.multiply(frame.total.count);
    effort_.spend(top().product.limbs());
  }
}

}  // namespace bpe
