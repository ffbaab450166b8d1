// Projected model counting by components, with a cache and clause learning (Aziz, Chu, Muise and
// Stuckey, SAT 2015, section 4.1).
//
// The search branches on support variables, and on variables that these define, which splits the
// projected models without overlap too. A component without support needs one SAT answer.
// Unlike the paper's, it never jumps back over a branch: where branches fail, it asks the SAT
// search before it descends, and that search does the backjumping.
//
// When it records its trace, the cache holds nodes in place of counts.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "bpe_core/native/conflict_analysis.hpp"
#include "bpe_core/native/propagator.hpp"
#include "bpe_core/native/sat_search.hpp"
#include "counter/native/component_cache.hpp"
#include "counter/native/component_splitter.hpp"
#include "counter/native/dnnf_recorder.hpp"
#include "counter/native/weights.hpp"

namespace bpe {

struct SearchLimits {
  std::size_t cache_bytes;
  std::size_t learnt_clauses;
};

struct Tally {
  mpz_class count;
  bool satisfiable = false;  // Weights can make the count 0 when there are models.
};

class ComponentSearch {
 public:
  // A variable's priority adds to its score as a branching candidate.
  ComponentSearch(const ClauseList& clauses, std::vector<Role> roles, Weights weights,
                  std::vector<double> priorities, SearchLimits limits, Effort effort);

  // Begins to count the models that hold the cube, whose variables must not be hidden. The last
  // count must have ended; its cache and its learnt clauses serve this one too.
  void start(Literals cube);
  // Searches for up to `ticks` more. Without an answer, a later call goes on from there.
  std::optional<Tally> run(std::uint64_t ticks);

  // In place of any `start`: begins to record a circuit over the support, and the count that `run`
  // gives means nothing. No variable may be a defined one, as a decision on it would be lost.
  void start_recording();
  // The circuit so far; null unless it is being recorded.
  Dnnf* recorded() { return recorder_ ? &recorder_->dnnf() : nullptr; }

  struct Fork {
    Var variable;
    std::uint32_t size;  // of the component that it is in
  };
  // Between counts: where the search would branch under the cube, if it would.
  std::optional<Fork> fork(Literals cube);

  Var num_vars() const { return propagator_.num_vars(); }
  std::uint64_t ticks() const { return effort_.spent(); }
  std::uint64_t decisions() const { return decisions_; }
  std::uint64_t conflicts() const { return analysis_.conflicts(); }
  const ComponentCache& cache() const { return cache_; }
  double progress() const;

 private:
  enum class Stage : std::uint8_t { kUnchecked, kUnsplit, kCounting, kRefuted };

  // A component being counted, and the one of its two branches that is open.
  struct Frame {
    Component component;
    Lit decision;
    std::uint32_t level = 0;  // below the branch
    bool last_branch = false;
    Stage stage = Stage::kUnchecked;
    std::size_t first_part = 0;  // The branch's uncounted parts are those of `parts_` from here.
    std::size_t num_parts = 0;
    ConflictAnalysis::Lesson lesson{};  // from a conflict that ended the first branch at once
    Tally total;
    mpz_class product;
  };

  Frame& top() { return frames_[depth_ - 1]; }
  bool assume(Literals cube);
  void step();
  void enter(const Component& component);
  void open_branch(Frame& frame);
  void check(Frame& frame);
  bool assign_pure_literals(Frame& frame);
  void split(Frame& frame);
  void count_next_part(Frame& frame);
  bool multiply_by_known(const Component& part, mpz_class& product);
  void close_branch(Frame& frame);
  void record_outside(std::span<const Var> outside);
  bool record_known(const Component& part);
  void record_node(const Component& component, Factor node);
  void multiply_by_clause(const Component& component, mpz_class& product);
  Lit choose_decision(const Component& component);

  Effort effort_;
  std::vector<Role> roles_;
  Weights weights_;
  std::vector<double> priorities_;
  Propagator propagator_;
  ConflictAnalysis analysis_;
  SatSearch sat_;
  ComponentSplitter splitter_;
  ComponentCache cache_;
  std::deque<Frame> frames_;  // Those past `depth_` keep their numbers' memory for reuse.
  bool has_hidden_;
  std::size_t depth_ = 0;
  std::vector<Component> parts_;
  mpz_class all_;
  mpz_class falsifying_;
  double failure_rate_ = 0;
  std::uint64_t decisions_ = 0;
  std::unique_ptr<DnnfRecorder> recorder_;
};

}  // namespace bpe
