#include "counter/native/component_search.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace bpe {
namespace {

// What the rarer sign of a variable adds to its score: a balanced one shrinks both branches.
constexpr double kBalanceWeight = 2;

// What one recent conflict counts in a variable's score, against one occurrence.
constexpr double kActivityWeight = 10;
// While more than this share of recent branches fails, each is checked before it is counted.
constexpr double kCheckAboveFailureRate = 0.05;
constexpr double kFailureRateWeight = 1.0 / 64;
constexpr std::uint64_t kDecisionsPerProgress = 1024;
constexpr std::uint64_t kTicksPerStep = 40;
// Deeper frames change the progress too little to see.
constexpr std::size_t kProgressDepth = 40;

}  // namespace

ComponentSearch::ComponentSearch(const ClauseList& clauses, std::vector<Role> roles,
                                 Weights weights, std::vector<double> priorities,
                                 SearchLimits limits, Effort effort)
    : effort_(std::move(effort)),
      roles_(std::move(roles)),
      weights_(std::move(weights)),
      priorities_(std::move(priorities)),
      propagator_(clauses, effort_),
      analysis_(propagator_, limits.learnt_clauses),
      sat_(propagator_, analysis_),
      splitter_(propagator_, roles_),
      cache_(limits.cache_bytes),
      frames_(1),
      has_hidden_(std::ranges::count(roles_, Role::kHidden) > 0) {}

bool ComponentSearch::assume(Literals cube) {
  assert(depth_ == 0);
  return !propagator_.refuted() && std::ranges::all_of(cube, [&](Lit lit) {
    if (propagator_.assigned(lit.var())) return propagator_.is_true(lit);
    propagator_.decide(lit);
    return propagator_.propagate() == kNoClause;
  });
}

void ComponentSearch::start(Literals cube) {
  Frame& root = frames_.front();
  root.stage = assume(cube) ? Stage::kUnchecked : Stage::kRefuted;
  root.component = splitter_.whole();
  root.last_branch = true;
  root.total = {};
  depth_ = 1;
  cache_.open_branch();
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

std::optional<Tally> ComponentSearch::run(std::uint64_t ticks) {
  effort_.allow(ticks);
  while (depth_ > 0 && !effort_.exhausted()) step();
  if (depth_ > 0) return std::nullopt;
  return frames_.front().total;
}

void ComponentSearch::step() {
  Frame& frame = top();
  effort_.spend(kTicksPerStep);
  if (frame.stage == Stage::kUnchecked) {
    check(frame);
  } else if (frame.stage == Stage::kUnsplit) {
    split(frame);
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
  return propagator_.phase(best);
}

void ComponentSearch::enter(const Component& component) {
  if (++decisions_ % kDecisionsPerProgress == 0) effort_.set_progress(progress());
  if (++depth_ > frames_.size()) frames_.emplace_back();
  Frame& frame = top();
  frame.component = component;
  frame.decision = choose_decision(component);
  frame.level = propagator_.level();
  frame.last_branch = false;
  frame.first_part = parts_.size();
  frame.lesson.clause = kNoClause;
  frame.total.count = 0;
  frame.total.satisfiable = false;
  open_branch(frame);
}

void ComponentSearch::open_branch(Frame& frame) {
  cache_.open_branch();
  if (recorder_) recorder_->open_branch();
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
  frame.stage = doubtful ? Stage::kUnchecked : Stage::kUnsplit;
}

void ComponentSearch::check(Frame& frame) {
  const Answer answer = sat_.solve(splitter_.variables(frame.component));
  if (answer == Answer::kSatisfiable) frame.stage = Stage::kUnsplit;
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
    propagator_.decide(Lit(var, negative));
    if (propagator_.propagate() == kNoClause) continue;
    frame.stage = Stage::kRefuted;
    break;
  }
  return propagator_.level() > level;
}

void ComponentSearch::split(Frame& frame) {
  const std::span<const Var> outside = splitter_.split(frame.component, parts_);
  if (has_hidden_ && assign_pure_literals(frame)) {
    parts_.resize(frame.first_part);
    return;
  }
  if (recorder_) record_outside(outside);
  frame.product = 1;
  for (const Var var : outside) {
    if (roles_[var] != Role::kSupport) continue;
    if (propagator_.assigned(var)) {
      weights_.multiply_by_literal(frame.product, Lit(var, propagator_.is_true(Lit(var, true))));
    } else {
      weights_.multiply_by_free(frame.product, var);
    }
    effort_.spend(mpz_size(frame.product.get_mpz_t()) / 2);
    static_cast<void>(effort_.exhausted());
  }
  // Parts are taken from the back: small ones first, so that a failure costs least.
  std::sort(parts_.begin() + static_cast<std::ptrdiff_t>(frame.first_part), parts_.end(),
            [](const Component& a, const Component& b) {
              return std::pair(a.variables.size(), a.key.low) >
                     std::pair(b.variables.size(), b.key.low);
            });
  frame.num_parts = parts_.size() - frame.first_part;
  frame.stage = Stage::kCounting;
}

void ComponentSearch::count_next_part(Frame& frame) {
  const Component part = parts_.back();
  parts_.pop_back();
  effort_.spend(10 + mpz_size(frame.product.get_mpz_t()));
  if (recorder_ ? record_known(part) : multiply_by_known(part, frame.product)) return;
  if (part.has_support) {
    enter(part);
  } else {
    // At a level of its own, so that what it implies reaches none of the other parts.
    propagator_.open_level();
    const Answer answer = sat_.solve(splitter_.variables(part));
    propagator_.backtrack(propagator_.level() - 1);
    if (answer == Answer::kSatisfiable) cache_.store(part.key, all_ = 1);
    if (answer == Answer::kUnsatisfiable) frame.stage = Stage::kRefuted;
    if (answer == Answer::kUnknown) parts_.push_back(part);
  }
}

// False if the part needs a search.
bool ComponentSearch::multiply_by_known(const Component& part, mpz_class& product) {
  if (!part.is_one_clause()) return cache_.multiply_by_cached(part.key, product);
  multiply_by_clause(part, product);
  return true;
}

// All assignments but the one that falsifies the clause; all, if a hidden literal can satisfy it.
void ComponentSearch::multiply_by_clause(const Component& component, mpz_class& product) {
  all_ = 1;
  falsifying_ = 1;
  for (const Lit lit : splitter_.only_clause(component)) {
    if (propagator_.is_false(lit)) continue;
    if (roles_[lit.var()] == Role::kSupport) {
      weights_.multiply_by_free(all_, lit.var());
      weights_.multiply_by_literal(falsifying_, ~lit);
    } else {
      falsifying_ = 0;
    }
    effort_.spend(mpz_size(all_.get_mpz_t()) / 2);
    static_cast<void>(effort_.exhausted());
  }
  all_ -= falsifying_;
  product *= all_;
}

void ComponentSearch::close_branch(Frame& frame) {
  const bool satisfiable = frame.stage != Stage::kRefuted;
  failure_rate_ += kFailureRateWeight * ((satisfiable ? 0.0 : 1.0) - failure_rate_);
  if (satisfiable) {
    frame.total.count += frame.product;
    frame.total.satisfiable = true;
  }
  cache_.close_branch(satisfiable);
  if (recorder_) recorder_->close_branch(satisfiable);
  parts_.resize(frame.first_part);
  propagator_.backtrack(frame.level);
  if (!frame.last_branch) {
    frame.last_branch = true;
    frame.decision = ~frame.decision;
    open_branch(frame);
    return;
  }
  const Factor node = recorder_ ? recorder_->close_node(depth_ > 1 ? 2 : 1) : 0;
  if (--depth_ == 0) return;
  if (!frame.total.satisfiable) {
    top().stage = Stage::kRefuted;
  } else if (recorder_) {
    record_node(frame.component, node);
  } else {
    cache_.store(frame.component.key, frame.total.count);
    top().product *= frame.total.count;
    effort_.spend(mpz_size(top().product.get_mpz_t()));
  }
}

// Takes both branches of a decision, and all parts of a branch, to be equal work.
double ComponentSearch::progress() const {
  if (depth_ == 0) return 1;
  double done = 0;
  double share = 1;
  for (std::size_t index = 0; index + 1 < std::min(depth_, kProgressDepth); ++index) {
    const Frame& frame = frames_[index];
    if (index > 0) {
      share /= 2;
      if (frame.last_branch) done += share;
    }
    const std::size_t waiting = frames_[index + 1].first_part - frame.first_part;
    share /= static_cast<double>(frame.num_parts);
    done += share * static_cast<double>(frame.num_parts - waiting - 1);
  }
  return done;
}

}  // namespace bpe
