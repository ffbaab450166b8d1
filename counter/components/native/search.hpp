// Projected model counting by components, with a cache and clause learning (Aziz, Chu, Muise and
// Stuckey, SAT 2015, section 4.1).
//
// The search branches on support variables, and on variables that these define, which splits the
// projected models without overlap too. A component without support needs one SAT answer.
// Unlike the paper's, it never jumps back over a branch: where branches fail, it asks the SAT
// search before it descends, and that search does the backjumping.
//
// Learnt clauses can lower the count of a component that stands beside an unsatisfiable one (Sang,
// Bacchus, Beame, Kautz and Pitassi, SAT 2004). So a branch finds a model of each of its parts
// before it counts one of several. Every count is then final, and other threads may use it at once.
//
// Small components go to the search on bit sets in small/, unless they have complex weights.
//
// When it records its trace, the cache holds nodes in place of counts.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "bpe_core/native/conflict_analysis.hpp"
#include "bpe_core/native/propagator.hpp"
#include "bpe_core/native/sat_search.hpp"
#include "counter/components/native/gaussian.hpp"
#include "counter/components/native/logbook.hpp"
#include "counter/components/native/recorder.hpp"
#include "counter/components/native/shared_count.hpp"
#include "counter/components/native/small/search.hpp"
#include "counter/components/native/splitter.hpp"

namespace bpe {

class ComponentSearch {
 public:
  // A variable's priority adds to its score as a branching candidate. All searches of one shared
  // count must have the same clauses, roles and weights, and the count must outlive them.
  ComponentSearch(SharedCount& shared, const ClauseList& clauses, std::vector<Role> roles,
                  GaussianWeights weights, std::vector<double> priorities,
                  std::size_t learnt_clauses, const small::Limits& small, Effort effort);

  // Works on the shared count for up to `ticks` more, or until that has no task for it. A later
  // call goes on from there, and the count cannot end while any search is paused in a task.
  void run(std::uint64_t ticks);

  // Before any `run`, on the only search of its count: records a circuit over the support, and the
  // count means nothing. A decision on a defined variable leaves no literal in it, so such a
  // circuit can be counted and sampled, but is no decision-DNNF to other tools.
  void start_recording();
  // The circuit so far; null unless it is being recorded.
  Dnnf* recorded() { return recorder_ ? &recorder_->dnnf() : nullptr; }

  // Before any `run`, on the only search of its count, which must have no search on bit sets.
  void start_logging();
  // Null unless it logs.
  Logbook* logbook() { return logbook_.get(); }

  struct Fork {
    Var variable;
    std::uint32_t size;  // of the component that it is in
  };
  // Before any `run`: where the search would branch under the cube, if it would.
  std::optional<Fork> fork(Literals cube);

  Var num_vars() const { return propagator_.num_vars(); }
  bool has_task() const { return depth_ > 0; }
  std::uint64_t ticks() const { return effort_.spent(); }
  std::uint64_t decisions() const { return decisions_ + small_.decisions(); }
  std::uint64_t conflicts() const { return analysis_.conflicts(); }
  std::uint64_t cache_hits() const { return cache_hits_; }

 private:
  enum class Stage : std::uint8_t { kUnchecked, kUnsplit, kUnproven, kCounting, kRefuted };

  // A component being counted, and the one of its two branches that is open.
  struct Frame {
    Component component;
    Lit decision;
    std::uint32_t level = 0;  // below the branch
    bool last_branch = false;
    bool witnessed = false;  // `witness_` holds a model of the branch
    Stage stage = Stage::kUnchecked;
    std::size_t first_part = 0;  // The branch's uncounted parts are those of `parts_` from here.
    std::size_t num_parts = 0;
    ConflictAnalysis::Lesson lesson{};  // from a conflict that ended the first branch at once
    Tally total;
    Gaussian product;
  };

  Frame& top() { return frames_[depth_ - 1]; }
  bool assume(Literals cube);
  void step();
  void enter(const Component& component);
  void open_branch(Frame& frame);
  void check(Frame& frame);
  bool assign_pure_literals(Frame& frame);
  void split(Frame& frame);
  bool take_known(const Component& part, Frame& frame);
  void prove_parts(Frame& frame);
  bool prove(Component& part, Frame& frame);
  void keep_witness(const Component& component);
  void count_next_part(Frame& frame);
  void close_branch(Frame& frame);
  void multiply_by_clause(const Component& component, Gaussian& product);
  Lit choose_decision(const Component& component);

  bool has_few_clauses(const Component& part) const;
  void count_few_clauses(const Component& part, Frame& frame);
  void take_count(const Component& part, bool satisfiable, Frame& frame);
  bool is_small(const Component& part) const;
  void load_small(const Component& part);
  bool count_small(const Component& part, Frame& frame);

  bool take_task();
  void finish_task(const Tally& total);
  void give_away();
  void give_task(const Component& component, std::uint32_t level, std::optional<Lit> decision);

  void record_outside(std::span<const Var> outside);
  bool record_cached(const Component& part);
  void record_clause(const Component& part);
  void record_node(const Component& component, Factor node);

  SharedCount* shared_;
  Effort effort_;
  std::vector<Role> roles_;
  GaussianWeights weights_;
  std::vector<double> priorities_;
  Propagator propagator_;
  ConflictAnalysis analysis_;
  SatSearch sat_;
  ComponentSplitter splitter_;
  std::deque<Frame> frames_;  // Those past `depth_` keep their numbers' memory for reuse.
  bool has_hidden_;
  std::size_t depth_ = 0;
  std::vector<Component> parts_;
  std::vector<Lit> witness_;
  Gaussian all_;
  Gaussian falsifying_;
  double failure_rate_ = 0;
  std::uint64_t decisions_ = 0;
  std::uint64_t cache_hits_ = 0;
  std::unique_ptr<DnnfRecorder> recorder_;
  std::unique_ptr<Logbook> logbook_;

  small::Search small_;
  small::Task small_task_;
  unsigned small_limit_;  // the most variables that it is given at present
  std::uint64_t next_small_rise_ = 0;
  std::vector<Var> places_;  // of the variables of a component that is handed over, from 0

  // The frames below `base_` have moved to the shared count, which expects that of `base_` in
  // `sink_`.
  std::size_t base_ = 0;
  SharedCount::Sink sink_;
  std::uint64_t next_gift_ = 0;
};

}  // namespace bpe
