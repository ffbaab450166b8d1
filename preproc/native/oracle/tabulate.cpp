#include "preproc/native/oracle/tabulate.hpp"

#include <algorithm>
#include <array>
#include <set>

namespace bpe {
namespace {

// Bounds the recursion, which goes one level down for each variable that stays.
constexpr std::size_t kMaxKept = 400;

class Tabulator {
 public:
  Tabulator(ModelOracle& oracle, unsigned max_forks)
      : oracle_(oracle), propagator_(oracle.propagator()), max_forks_(max_forks) {}

  // The clauses over `kept` that their component implies, or null if the search gave up.
  const std::set<std::vector<Lit>>* run(std::vector<Var> kept) {
    kept_ = std::move(kept);
    std::stable_sort(kept_.begin(), kept_.end(), [&](Var a, Var b) {
      return oracle_.occurrences().of(a).size() > oracle_.occurrences().of(b).size();
    });
    table_.clear();
    const bool complete = descend(0, 0);
    propagator_.backtrack(0);
    return complete ? &table_ : nullptr;
  }

 private:
  void record(Lit forced) {
    clause_.push_back(forced);
    std::sort(clause_.begin(), clause_.end());
    propagator_.effort().spend(20 + clause_.size());
    table_.insert(clause_);
  }

  // The trail has a model, and its decisions are literals of the kept variables before `position`.
  // NOLINTNEXTLINE(misc-no-recursion): bounded by kMaxKept.
  bool descend(std::size_t position, unsigned forks) {
    if (position == kept_.size()) return true;
    if (!oracle_.ready()) return false;
    const Var var = kept_[position];
    if (propagator_.assigned(var)) {
      const Lit falsified(var, propagator_.is_true(Lit(var, false)));
      oracle_.analysis().decisions_behind({&falsified, 1}, clause_);
      record(~falsified);
      return descend(position + 1, forks);
    }
    std::vector<Lit> possible;
    for (const Lit lit : {Lit(var, false), Lit(var, true)}) {
      const Answer answer = oracle_.solve(std::array{lit});
      if (answer == Answer::kUnknown) return false;
      if (answer == Answer::kSatisfiable) possible.push_back(lit);
    }
    if (possible.size() == 1) {
      clause_ = path_;
      record(possible[0]);
    } else if (++forks > max_forks_) {
      return false;
    }
    return std::ranges::all_of(possible, [&](Lit lit) {  // NOLINT(misc-no-recursion)
      if (possible.size() > 1) path_.push_back(~lit);
      propagator_.decide(lit);
      const bool complete = propagator_.propagate() == kNoClause && descend(position + 1, forks);
      propagator_.backtrack(propagator_.level() - 1);
      if (possible.size() > 1) path_.pop_back();
      return complete;
    });
  }

  ModelOracle& oracle_;
  Propagator& propagator_;
  unsigned max_forks_;
  std::vector<Var> kept_;
  std::vector<Lit> path_;  // the negations of the real choices so far
  std::vector<Lit> clause_;
  std::set<std::vector<Lit>> table_;
};

}  // namespace

ClauseList tabulate(const ClauseList& clauses, const std::vector<bool>& kept, unsigned max_forks,
                    const OracleSettings& settings, Effort& effort) {
  ModelOracle oracle(clauses, settings, effort);
  Tabulator tabulator(oracle, max_forks);
  ClauseList result(clauses.num_vars());
  std::vector<bool> replaced(clauses.num_vars());
  for (const std::vector<Var>& variables : oracle.components()) {
    std::vector<Var> staying = variables;
    const std::size_t forgotten = std::erase_if(staying, [&](Var var) { return !kept[var]; });
    if (forgotten == 0 || staying.size() > kMaxKept || !oracle.ready()) continue;
    const auto* table = tabulator.run(std::move(staying));
    if (table == nullptr) continue;
    for (const std::vector<Lit>& clause : *table) result.add(clause);
    for (const Var var : variables) replaced[var] = true;
  }
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    if (clauses[index].empty() || !replaced[clauses[index][0].var()]) result.add(clauses[index]);
  }
  return Propagator(result, effort).residual();
}

}  // namespace bpe
