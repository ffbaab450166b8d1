#include "counter/tables/native/definitions.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <numeric>
#include <utility>

#include "bpe_core/native/sat_search.hpp"
#include "counter/tables/native/model.hpp"

namespace bpe {
namespace {

constexpr std::uint64_t kDefiningTicksPerLiteral = 1000;

class Definitions {
 public:
  Definitions(const Grouping& grouping, std::vector<std::uint8_t>& hidden, Effort& effort)
      : clauses_(grouping.clauses),
        hidden_(hidden),
        effort_(effort),
        groups_(grouping.groups),
        group_of_(hidden.size(), kNone),
        locals_(hidden.size(), {kNone, kNone}),
        open_groups_(clauses_.size()) {
    for (std::uint32_t group = 0; group < groups_.size(); ++group) {
      for (const Lit lit : groups_[group]) group_of_[lit.var()] = group;
    }
    for (Var var = 0; var < hidden.size(); ++var) {
      if (group_of_[var] != kNone) continue;
      group_of_[var] = groups_.size();
      groups_.add({Lit(var, false), Lit(var, true)});
    }
    clauses_of_.resize(groups_.size());
    is_queued_.resize(groups_.size());
    for (std::uint32_t index = 0; index < clauses_.size(); ++index) {
      for (const Lit lit : clauses_[index]) {
        std::vector<Use>& own = clauses_of_[group_of_[lit.var()]];
        if (own.empty() || own.back().clause != index) own.push_back({index, false});
        if (hidden[lit.var()] != 0 && !std::exchange(own.back().hides, true)) ++open_groups_[index];
      }
      queue_if_alone(index);
    }
  }

  void run() {
    const std::uint64_t end =
        effort_.spent() + (kDefiningTicksPerLiteral * clauses_.num_literals());
    for (; !queue_.empty() && effort_.spent() < end; queue_.pop_front()) {
      const std::uint32_t group = queue_.front();
      is_queued_[group] = false;
      if (!is_defined(group)) continue;
      for (const Lit lit : groups_[group]) hidden_[lit.var()] = 0;
      for (const auto [index, hides] : clauses_of_[group]) {
        if (hides) --open_groups_[index];
      }
      for (const Use use : clauses_of_[group]) queue_if_alone(use.clause);
    }
  }

 private:
  // A clause with a variable of a group, and whether one of those is hidden.
  struct Use {
    std::uint32_t clause;
    bool hides;
  };

  void queue_if_alone(std::uint32_t index) {
    if (open_groups_[index] != 1) return;
    for (const Lit lit : clauses_[index]) {
      const std::uint32_t group = group_of_[lit.var()];
      if (hidden_[lit.var()] == 0 || is_queued_[group]) continue;
      is_queued_[group] = true;
      queue_.push_back(group);
    }
  }

  // Whether two copies of the group, with all else alike, cannot take different values.
  bool is_defined(std::uint32_t group) {
    std::vector<std::uint32_t> usable;
    for (const auto [index, hides] : clauses_of_[group]) {
      if (open_groups_[index] == (hides ? 1U : 0U)) usable.push_back(index);
    }
    met_.clear();
    num_locals_ = 0;
    for (const std::uint32_t index : usable) {
      for (const Lit lit : clauses_[index]) meet(group_of_[lit.var()], group);
    }
    ClauseList test(num_locals_);
    for (const int copy : {0, 1}) {
      for (const std::uint32_t index : usable) add(test, clauses_[index], copy);
      add_exactly_one(test, groups_[group], copy);
    }
    for (const std::uint32_t other : met_) {
      if (other != group) add_exactly_one(test, groups_[other], 0);
    }
    for (const Lit lit : groups_[group]) {
      clause_ = {~local(lit, 0), ~local(lit, 1)};
      normalize(clause_);
      test.add(clause_);
    }
    for (const std::uint32_t other : met_) {
      for (const Lit lit : groups_[other]) locals_[lit.var()] = {kNone, kNone};
    }
    effort_.spend(clauses_of_[group].size() + (4 * test.num_literals()) + 200);
    effort_.poll_if_due();
    Propagator propagator(test, effort_);
    if (propagator.refuted()) return true;
    ConflictAnalysis analysis(propagator);
    std::vector<Var> variables(num_locals_);
    std::iota(variables.begin(), variables.end(), 0);
    return SatSearch(propagator, analysis).solve(variables, 100 + (10 * test.size())) ==
           Answer::kUnsatisfiable;
  }

  // Numbers the variables of a group for the test. Those that are tested get a second number.
  void meet(std::uint32_t group, std::uint32_t tested) {
    if (locals_[groups_[group][0].var()][0] != kNone) return;
    met_.push_back(group);
    for (const Lit lit : groups_[group]) {
      auto& [first, second] = locals_[lit.var()];
      if (first != kNone) continue;
      first = second = num_locals_++;
      if (group == tested && hidden_[lit.var()] != 0) second = num_locals_++;
    }
  }

  Lit local(Lit lit, int copy) const { return {locals_[lit.var()][copy], lit.negative()}; }

  void add(ClauseList& test, Literals clause, int copy) const {
    for (const Lit lit : clause) test.push(local(lit, copy));
    test.close_clause();
  }

  void add_exactly_one(ClauseList& test, Literals group, int copy) const {
    if (group[0] == ~group[1]) return;
    add(test, group, copy);
    for (std::size_t index = 0; index < group.size(); ++index) {
      for (const Lit other : group.first(index)) add(test, std::array{~other, ~group[index]}, copy);
    }
  }

  const ClauseList& clauses_;
  std::vector<std::uint8_t>& hidden_;
  Effort& effort_;
  ClauseList groups_;
  std::vector<std::uint32_t> group_of_;
  std::vector<std::array<Var, 2>> locals_;
  // For each clause, how many groups have a hidden variable in it.
  std::vector<std::uint32_t> open_groups_;
  std::vector<std::vector<Use>> clauses_of_;
  std::deque<std::uint32_t> queue_;
  std::vector<bool> is_queued_;
  std::vector<std::uint32_t> met_;
  std::vector<Lit> clause_;
  Var num_locals_ = 0;
};

}  // namespace

void unhide_defined(const Grouping& grouping, std::vector<std::uint8_t>& hidden, Effort& effort) {
  Definitions(grouping, hidden, effort).run();
}

}  // namespace bpe
