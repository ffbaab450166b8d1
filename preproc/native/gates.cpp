#include "preproc/native/gates.hpp"

#include <algorithm>

#include "bpe_core/native/occurrences.hpp"
#include "preproc/native/definition.hpp"

namespace bpe {
namespace {

// Up to this many ready clauses, each new one brings a new test. Past it, tests are spaced out so
// that a variable in very many clauses does not take quadratic time.
constexpr std::uint32_t kAlwaysRetest = 32;

class GateClosure {
 public:
  GateClosure(const ClauseList& clauses, Effort& effort)
      : clauses_(clauses),
        effort_(effort),
        occurrences_(clauses),
        finder_(clauses.num_vars(), effort),
        unknown_(clauses.size()),
        states_(clauses.num_vars()) {
    for (std::size_t index = 0; index < clauses.size(); ++index) {
      unknown_[index] = static_cast<std::uint32_t>(clauses[index].size());
    }
  }

  void know(Var var) {
    if (std::exchange(states_[var].known, true)) return;
    effort_.spend(occurrences_.of(var).size());
    for (const std::uint32_t index : occurrences_.of(var)) {
      if (--unknown_[index] == 1) note_ready(clauses_[index]);
    }
  }

  void close() {
    for (std::size_t next = 0; next < queue_.size() && !effort_.exhausted(); ++next) {
      const Var var = queue_[next];
      states_[var].queued = false;
      if (states_[var].known || !ready_clauses_define(var)) continue;
      derived_.emplace_back(var, false);
      know(var);
    }
    queue_.clear();
  }

  std::vector<Lit> take_derived() { return std::move(derived_); }

 private:
  struct State {
    std::uint32_t ready = 0;
    std::uint32_t tested = 0;
    std::size_t longest = 0;
    std::uint8_t signs = 0;
    bool known = false;
    bool queued = false;
  };

  void note_ready(Literals clause) {
    const Lit last = *std::find_if(clause.begin(), clause.end(),
                                   [&](Lit lit) { return !states_[lit.var()].known; });
    State& state = states_[last.var()];
    ++state.ready;
    state.signs |= last.negative() ? 1U : 2U;
    const bool due = state.ready <= kAlwaysRetest || clause.size() > state.longest ||
                     state.ready > state.tested + (state.tested / 4) ||
                     state.ready == occurrences_.of(last.var()).size();
    state.longest = std::max(state.longest, clause.size());
    if (due && state.signs == 3 && !std::exchange(state.queued, true)) queue_.push_back(last.var());
  }

  bool ready_clauses_define(Var var) {
    states_[var].tested = states_[var].ready;
    effort_.spend(occurrences_.of(var).size());
    ready_.clear();
    for (const std::uint32_t index : occurrences_.of(var)) {
      if (unknown_[index] == 1) ready_.push_back(clauses_[index]);
    }
    return finder_.defines(var, ready_);
  }

  const ClauseList& clauses_;
  Effort& effort_;
  Occurrences occurrences_;
  DefinitionFinder finder_;
  std::vector<std::uint32_t> unknown_;  // by clause
  std::vector<State> states_;
  std::vector<Lit> derived_;
  std::vector<Var> queue_;
  std::vector<Literals> ready_;
};

}  // namespace

std::vector<std::uint8_t> find_gated(const ClauseList& clauses, Effort& effort) {
  const Occurrences occurrences(clauses);
  DefinitionFinder finder(clauses.num_vars(), effort);
  std::vector<std::uint8_t> gated(clauses.num_vars());
  std::vector<Literals> around;
  for (Var var = 0; var < clauses.num_vars() && !effort.exhausted(); ++var) {
    around.clear();
    for (const std::uint32_t index : occurrences.of(var)) around.push_back(clauses[index]);
    gated[var] = finder.defines(var, around) ? 1 : 0;
  }
  return gated;
}

std::vector<Lit> derive_by_gates(const ClauseList& clauses, Literals inputs, Literals candidates,
                                 Effort& effort) {
  GateClosure closure(clauses, effort);
  for (const Lit input : inputs) closure.know(input.var());
  closure.close();
  for (const Lit candidate : candidates) {
    closure.know(candidate.var());
    closure.close();
  }
  return closure.take_derived();
}

}  // namespace bpe
