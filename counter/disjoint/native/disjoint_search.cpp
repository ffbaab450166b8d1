#include "counter/disjoint/native/disjoint_search.hpp"

#include <algorithm>

namespace bpe {
namespace {

// Literals and transitions held before a pause: more saves calls, fewer saves memory.
constexpr std::size_t kMostWaiting = 1U << 16U;
// Deeper branches are too small to matter to the fraction that is done.
constexpr std::uint32_t kProgressLevels = 24;

}  // namespace

DisjointSearch::DisjointSearch(FormulaPair pair, Weights weights, Recording recording,
                               Effort effort)
    : effort_(std::move(effort)),
      pair_(std::move(pair)),
      weights_(std::move(weights)),
      recording_(recording),
      primal_(pair_.primal, effort_),
      analysis_(primal_),
      relevant_queue_(primal_.num_vars()),
      other_queue_(primal_.num_vars()) {
  if (pair_.dual) negation_.emplace(pair_, *pair_.dual, effort_);
  std::vector<bool> occurs(primal_.num_vars());
  for (const ClauseRef ref : primal_.formula()) {
    for (const Lit lit : primal_.clause(ref)) occurs[lit.var()] = true;
  }
  for (Var var = primal_.num_vars(); var-- > 0;) {
    if (relevant(var) || occurs[var]) queue_of(var).move_to_front(var, ++stamp_);
    if (!relevant(var)) continue;
    ++num_relevant_;
    if (!weights_.plain(var)) weighted_.push_back(var);
  }
}

bool DisjointSearch::run(std::uint64_t ticks) {
  effort_.allow(ticks);
  while (!finished_ && !effort_.exhausted()) {
    if (found_.num_literals() + trace_.size() >= kMostWaiting) break;
    effort_.spend(4);
    step();
  }
  return finished_;
}

double DisjointSearch::progress() const {
  double done = 0;
  double branch = 1;
  for (std::uint32_t level = 1; level <= std::min(primal_.level(), kProgressLevels); ++level) {
    branch /= 2;
    if (flipped(level)) done += branch;
  }
  return done;
}

void DisjointSearch::open(Lit lit, bool is_flipped) {
  primal_.decide(lit);
  flipped_.push_back(is_flipped ? 1 : 0);
  if (!is_flipped) ++decisions_;
}

void DisjointSearch::backtrack(std::uint32_t level) {
  for (const Lit lit : primal_.trail_above(level)) queue_of(lit.var()).note_unassigned(lit.var());
  primal_.backtrack(level);
  flipped_.resize(level);
  while (!cube_.empty() && !primal_.assigned(cube_.back().var())) cube_.pop_back();
  cube_end_ = std::min(cube_end_, primal_.trail().size());
  if (negation_) negation_->rewind(primal_.trail().size());
}

std::optional<Lit> DisjointSearch::pick(bool relevant_first) {
  std::optional<Var> var = relevant_queue_.first_unassigned(primal_);
  if (!var || !relevant_first) {
    const std::optional<Var> other = other_queue_.first_unassigned(primal_);
    if (other && (!var || other_queue_.stamp(*other) > relevant_queue_.stamp(*var))) var = other;
  }
  if (!var) return std::nullopt;
  return primal_.phase(*var);
}

ConflictAnalysis::Lesson DisjointSearch::learn(ClauseRef conflict) {
  const ConflictAnalysis::Lesson lesson = analysis_.learn(conflict);
  bumped_.clear();
  for (const ClauseRef ref : {conflict, lesson.clause}) {
    if (ref == kNoClause) continue;
    for (const Lit lit : primal_.clause(ref)) bumped_.push_back(lit.var());
  }
  // They keep their order among themselves.
  std::sort(bumped_.begin(), bumped_.end(),
            [&](Var a, Var b) { return queue_of(a).stamp(a) < queue_of(b).stamp(b); });
  for (const Var var : bumped_) queue_of(var).move_to_front(var, ++stamp_);
  return lesson;
}

bool DisjointSearch::forget_if_due() {
  const std::size_t before = primal_.learnt().size();
  analysis_.reduce_if_due();
  return primal_.learnt().size() < before;
}

const std::vector<Lit>& DisjointSearch::cube() {
  for (; cube_end_ < primal_.trail().size(); ++cube_end_) {
    const Lit lit = primal_.trail()[cube_end_];
    if (relevant(lit.var())) cube_.push_back(lit);
  }
  return cube_;
}

const mpz_class& DisjointSearch::count_cube() {
  std::size_t doublings = num_relevant_ - cube().size();
  weight_ = 1;
  for (const Var var : weighted_) {
    if (primal_.assigned(var)) {
      weights_.multiply_by_literal(weight_, Lit(var, primal_.is_false(Lit(var, false))));
    } else {
      weights_.multiply_by_free(weight_, var);
      --doublings;
    }
  }
  weight_ <<= doublings;
  effort_.spend((1 + weighted_.size()) * (1 + (mpz_size(weight_.get_mpz_t()) / 8)));
  count_ += weight_;
  ++cubes_;
  if (recording_.cubes) found_.add(cube_);
  return weight_;
}

void DisjointSearch::discount(const mpz_class& weight, std::uint64_t cubes) {
  count_ -= weight;
  cubes_ -= cubes;
}

}  // namespace bpe
