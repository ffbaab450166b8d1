// A CDCL search inside a kernel, over some of the variables and above the current trail.
//
// The counters ask it about one component at a time, thousands of times a second and on the trail
// they already have, which no outside solver offers.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bpe_core/native/conflict_analysis.hpp"
#include "bpe_core/native/propagator.hpp"

namespace bpe {

enum class Answer : std::uint8_t { kUnsatisfiable, kSatisfiable, kUnknown };

class SatSearch {
 public:
  SatSearch(Propagator& propagator, ConflictAnalysis& analysis)
      : propagator_(propagator), analysis_(analysis), stamps_(propagator.num_vars()) {}

  // Tries to assign all of `variables` without falsifying a clause.
  //
  // Returns at the level it was called at, where it may have implied more literals. A model is left
  // in the phases. After kUnsatisfiable the caller must undo that level.
  Answer solve(std::span<const Var> variables, std::uint64_t max_conflicts = Effort::kUnlimited,
               ClauseRef ignored = kNoClause);

 private:
  ClauseRef follow_phases(std::span<const Var> variables, ClauseRef ignored);
  bool decide_by_activity();
  void backtrack(std::uint32_t level);
  bool restart_due(std::uint32_t glue);

  Propagator& propagator_;
  ConflictAnalysis& analysis_;
  std::vector<std::uint64_t> stamps_;  // equal to `call_` for the variables of this call
  std::uint64_t call_ = 0;
  std::uint64_t since_restart_ = 0;
  double recent_glue_ = 0;
  double usual_glue_ = 0;
};

}  // namespace bpe
