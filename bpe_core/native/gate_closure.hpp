// Chains gates forward from the inputs.
//
// A clause is ready for a variable once all its other variables are known, and a variable becomes
// known when its ready clauses define it. Each definition thus rests on earlier variables only, so
// there is no cycle.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "bpe_core/native/occurrences.hpp"

namespace bpe {

// The place of a clause, and the literal in it of the variable that it may help to define.
using GateClause = std::pair<std::uint32_t, Lit>;

class GateClosure {
 public:
  GateClosure(const ClauseList& clauses, Effort& effort)
      : clauses_(clauses), effort_(effort), occurrences_(clauses), states_(clauses.num_vars()) {
    for (std::size_t index = 0; index < clauses.size(); ++index) {
      unknown_.push_back(static_cast<std::uint32_t>(clauses[index].size()));
    }
  }

  void know(Var var) {
    if (std::exchange(states_[var].known, true)) return;
    states_[var].ready = {};
    effort_.spend(occurrences_.of(var).size());
    for (const std::uint32_t index : occurrences_.of(var)) {
      if (--unknown_[index] == 1) note_ready(index);
    }
  }

  // Until nothing more follows. `defines` gets a variable and its ready clauses.
  template <class Defines>
  void close(Defines defines) {
    for (std::size_t next = 0; next < queue_.size() && !effort_.exhausted(); ++next) {
      const Var var = queue_[next];
      State& state = states_[var];
      state.queued = false;
      state.tested = state.ready.size();
      if (!state.known && defines(var, state.ready)) know(var);
    }
    queue_.clear();
  }

 private:
  // Up to this many ready clauses, each new one brings a new test. Past it, tests are spaced out so
  // that a variable in very many clauses does not take quadratic time.
  static constexpr std::size_t kAlwaysRetest = 32;

  struct State {
    std::vector<GateClause> ready;
    std::size_t tested = 0;
    std::size_t longest = 0;
    bool known = false;
    bool queued = false;
  };

  void note_ready(std::uint32_t index) {
    const Literals clause = clauses_[index];
    const Lit last =
        *std::ranges::find_if(clause, [&](Lit lit) { return !states_[lit.var()].known; });
    State& state = states_[last.var()];
    state.ready.emplace_back(index, last);
    const std::size_t ready = state.ready.size();
    const bool due = ready <= kAlwaysRetest || clause.size() > state.longest ||
                     ready > state.tested + (state.tested / 4) ||
                     ready == occurrences_.of(last.var()).size();
    state.longest = std::max(state.longest, clause.size());
    if (due && !std::exchange(state.queued, true)) queue_.push_back(last.var());
  }

  const ClauseList& clauses_;
  Effort& effort_;
  Occurrences occurrences_;
  std::vector<std::uint32_t> unknown_;  // by clause
  std::vector<State> states_;
  std::vector<Var> queue_;
};

}  // namespace bpe
