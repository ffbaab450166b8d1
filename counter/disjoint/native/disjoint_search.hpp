// What the searches share that cover the models with pairwise disjoint cubes: the trail of the
// primal formula, the order of decisions, the running count, and the cubes and trace to hand out.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bpe_core/native/conflict_analysis.hpp"
#include "counter/disjoint/native/decision_queue.hpp"
#include "counter/disjoint/native/negation.hpp"
#include "counter/native/weights.hpp"

namespace bpe {

struct Recording {
  bool cubes = false;
  bool trace = false;
};

struct Transition {
  const char* rule;  // its name in the paper
  std::uint32_t level;
  std::int32_t literal;  // 0 if the rule has none
  bool in_dual;          // whether the literal's variable belongs to N alone
};

class DisjointSearch {
 public:
  DisjointSearch(FormulaPair pair, Weights weights, Recording recording, Effort effort);
  DisjointSearch(const DisjointSearch&) = delete;
  DisjointSearch& operator=(const DisjointSearch&) = delete;
  virtual ~DisjointSearch() = default;

  // True once the search is over. It also pauses when many cubes or transitions wait to be taken.
  bool run(std::uint64_t ticks);

  const mpz_class& count() const { return count_; }
  bool satisfiable() const { return cubes_ > 0; }
  std::uint64_t cubes() const { return cubes_; }
  std::uint64_t decisions() const { return decisions_; }
  std::uint64_t conflicts() const { return analysis_.conflicts(); }
  // The fraction that is done, if both branches of every decision are equal work.
  double progress() const;
  ClauseList take_cubes() { return std::exchange(found_, ClauseList()); }
  std::vector<Transition> take_trace() { return std::exchange(trace_, {}); }

 protected:
  // Applies a rule, after the propagation that precedes it.
  virtual void step() = 0;

  bool relevant(Var var) const { return pair_.kinds[var] == Kind::kRelevant; }
  // The literal that opened a level of the propagator.
  Lit opener(std::uint32_t level) const { return primal_.trail_above(level - 1).front(); }
  bool flipped(std::uint32_t level) const { return flipped_[level - 1] != 0; }
  // Puts a literal without a reason on a level of its own, as conflict analysis needs it.
  void open(Lit lit, bool is_flipped);
  void backtrack(std::uint32_t level);
  // The saved phase of the next variable to decide, if one is left.
  std::optional<Lit> pick(bool relevant_first);
  ConflictAnalysis::Lesson learn(ClauseRef conflict);
  // Whether that made the analysis forget clauses.
  bool forget_if_due();
  // Counts the cube of the trail's relevant literals, and returns its weight.
  const mpz_class& count_cube();
  void discount(const mpz_class& weight, std::uint64_t cubes);
  bool tracing() const { return recording_.trace; }
  void note(const char* rule, std::uint32_t level, std::optional<Lit> lit = std::nullopt,
            bool in_dual = false) {
    if (tracing()) trace_.push_back({rule, level, lit ? lit->dimacs() : 0, in_dual});
  }
  void finish() { finished_ = true; }

  Effort& effort() { return effort_; }
  const FormulaPair& pair() const { return pair_; }
  Propagator& primal() { return primal_; }
  ConflictAnalysis& analysis() { return analysis_; }
  // Null in a primal-only search.
  Negation* negation() { return negation_ ? &*negation_ : nullptr; }
  // The relevant literals of the trail.
  const std::vector<Lit>& cube();

 private:
  DecisionQueue& queue_of(Var var) { return relevant(var) ? relevant_queue_ : other_queue_; }

  Effort effort_;
  FormulaPair pair_;
  Weights weights_;
  Recording recording_;
  Propagator primal_;
  ConflictAnalysis analysis_;
  std::optional<Negation> negation_;
  DecisionQueue relevant_queue_;
  DecisionQueue other_queue_;
  std::uint64_t stamp_ = 0;
  std::vector<Var> bumped_;
  std::vector<std::uint8_t> flipped_;  // by level
  std::vector<Lit> cube_;
  std::size_t cube_end_ = 0;   // how much of the trail `cube_` covers
  std::vector<Var> weighted_;  // the relevant variables with a weight other than 1
  std::size_t num_relevant_ = 0;
  mpz_class count_;
  mpz_class weight_;
  std::uint64_t cubes_ = 0;
  std::uint64_t decisions_ = 0;
  ClauseList found_;
  std::vector<Transition> trace_;
  bool finished_ = false;
};

}  // namespace bpe
