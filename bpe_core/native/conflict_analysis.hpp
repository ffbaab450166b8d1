// Clause learning: the first unique implication point, recursive minimisation, and forgetting.
#pragma once

#include <cstdint>
#include <vector>

#include "bpe_core/native/activity.hpp"
#include "bpe_core/native/propagator.hpp"

namespace bpe {

class ConflictAnalysis {
 public:
  // Learnt clauses kept before the first reduction: more propagate more, fewer propagate faster.
  static constexpr std::size_t kDefaultLearntLimit = 3000;

  explicit ConflictAnalysis(Propagator& propagator, std::size_t learnt_limit = kDefaultLearntLimit);

  class Listener {
   public:
    virtual ~Listener() = default;
    virtual void learnt(Literals clause) = 0;
    // The learnt clauses that are marked as removed are about to go.
    virtual void will_collect() = 0;
  };
  // It hears of all but `forget`.
  void report_to(Listener& listener) { listener_ = &listener; }

  struct Lesson {
    ClauseRef clause;  // kNoClause if the conflict rests on no decision of its level
    Lit asserted;
    std::uint32_t level;  // the lowest level at which the clause is unit
    std::uint32_t glue;
  };
  // Adds the clause that a conflict at the current level teaches. Leaves the trail as it is.
  Lesson learn(ClauseRef conflict);
  // The negations of the decisions that falsify `literals`, which are all false.
  void decisions_behind(Literals literals, std::vector<Lit>& clause);
  // Drops the less useful half of the learnt clauses if there are too many.
  void reduce_if_due();
  // Implies the learnt unit clauses that backtracking undid. False if one is falsified.
  bool reassert_units();
  // Drops all learnt clauses, at level 0.
  void forget();

  Activity& activity() { return activity_; }
  std::uint64_t conflicts() const { return conflicts_; }

 private:
  enum class Mark : std::uint8_t { kNone, kSeen, kNeeded };

  bool derive(ClauseRef conflict);
  void minimize();
  bool redundant(Var var, unsigned depth);
  std::uint32_t count_levels();
  void mark(Var var, Mark mark);
  void clear_marks();

  Propagator& propagator_;
  Listener* listener_ = nullptr;
  Activity activity_;
  std::vector<Mark> marks_;
  std::vector<Var> marked_;
  std::vector<Lit> clause_;
  std::vector<ClauseRef> units_;
  std::vector<std::uint64_t> level_stamps_;
  std::size_t learnt_limit_;
  std::size_t reduce_at_;
  std::uint64_t conflicts_ = 0;
};

}  // namespace bpe
