#include "preproc/native/oracle/tighten.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace bpe {
namespace {

std::vector<std::uint32_t> longest_first(const ClauseList& clauses,
                                         const std::vector<bool>& selected) {
  std::vector<std::uint32_t> order(clauses.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::uint32_t index) { return !selected.at(index); });
  std::stable_sort(order.begin(), order.end(), [&](std::uint32_t a, std::uint32_t b) {
    return clauses[a].size() > clauses[b].size();
  });
  return order;
}

class Shortener {
 public:
  Shortener(ModelOracle& oracle, const Earnings& earnings, Tightened& result)
      : oracle_(oracle),
        earnings_(earnings),
        result_(result),
        propagator_(oracle.propagator()),
        clauses_(oracle.clauses()),
        needed_(clauses_.num_literals()),
        true_counts_(clauses_.size()) {}

  void run(const std::vector<bool>& selected) {
    for (std::uint32_t index = 0; index < clauses_.size(); ++index) {
      true_counts_[index] = static_cast<std::uint32_t>(
          std::ranges::count_if(clauses_[index], [&](Lit lit) { return oracle_.holds(lit); }));
      note_if_critical(index);
    }
    for (const std::uint32_t index : longest_first(clauses_, selected)) {
      // A binary clause loses a literal only to the backbone.
      if (clauses_[index].size() == 2 || !oracle_.ready()) return;
      for (const Lit& lit : clauses_[index]) {
        if (!needed_[position(lit)] && oracle_.ready()) try_remove(index, lit);
      }
      if (result_.gone[index] != 0) result_.shorter.add(shortest_);
    }
  }

 private:
  std::size_t position(const Lit& lit) const {
    return static_cast<std::size_t>(&lit - clauses_[0].data());
  }

  // Every model answers the question for all the clauses that one literal alone satisfies in it.
  void note_if_critical(std::uint32_t index) {
    if (true_counts_[index] != 1) return;
    for (const Lit& lit : clauses_[index]) {
      if (oracle_.holds(lit)) needed_[position(lit)] = true;
    }
  }

  void learn_from_model() {
    const Occurrences& occurrences = oracle_.occurrences();
    for (const Lit lit : oracle_.changes()) {
      propagator_.effort().spend(occurrences.of(lit.var()).size());
      for (const std::uint32_t index : occurrences.of(lit)) ++true_counts_[index];
      for (const std::uint32_t index : occurrences.of(~lit)) --true_counts_[index];
    }
    for (const Lit lit : oracle_.changes()) {
      for (const std::uint32_t index : occurrences.of(lit.var())) note_if_critical(index);
    }
  }

  void try_remove(std::uint32_t index, Lit lit) {
    const ClauseRef ref = propagator_.formula()[index];
    if (propagator_.store().removed(ref)) return;
    rest_.assign(propagator_.clause(ref).begin(), propagator_.clause(ref).end());
    if (std::erase(rest_, lit) == 0) return;
    propagator_.effort().spend(rest_.size());
    assumptions_.assign(1, lit);
    for (const Lit other : rest_) assumptions_.push_back(~other);
    const Answer answer = oracle_.solve(assumptions_);
    if (answer == Answer::kSatisfiable) learn_from_model();
    if (answer != Answer::kUnsatisfiable) return;
    propagator_.strengthen(ref, rest_);
    result_.gone[index] = 1;
    shortest_ = rest_;
    propagator_.effort().raise_limit(earnings_.after(++removed_));
  }

  ModelOracle& oracle_;
  Earnings earnings_;
  Tightened& result_;
  std::uint64_t removed_ = 0;
  Propagator& propagator_;
  const ClauseList& clauses_;
  std::vector<bool> needed_;  // by position among all literals
  std::vector<std::uint32_t> true_counts_;
  std::vector<Lit> rest_;
  std::vector<Lit> shortest_;  // of the clause in hand
  std::vector<Lit> assumptions_;
};

}  // namespace

Tightened shorten(const ClauseList& clauses, const std::vector<bool>& selected,
                  const OracleSettings& settings, const Earnings& earnings, Effort& effort) {
  ModelOracle oracle(clauses, settings, effort);
  Tightened result{std::vector<std::uint8_t>(clauses.size()), ClauseList()};
  if (oracle.ready()) Shortener(oracle, earnings, result).run(selected);
  return result;
}

Tightened sparsify(const ClauseList& clauses, const std::vector<bool>& selected,
                   const OracleSettings& settings, const Earnings& earnings, Effort& effort) {
  ModelOracle oracle(clauses, settings, effort);
  Tightened result{std::vector<std::uint8_t>(clauses.size()), ClauseList()};
  std::vector<Lit> falsified;
  std::uint64_t removed = 0;
  for (const std::uint32_t index : longest_first(oracle.clauses(), selected)) {
    if (!oracle.ready()) break;
    // A learnt clause may rest on the clause in question, and so prove it from itself.
    oracle.analysis().forget();
    const ClauseRef ref = oracle.propagator().formula()[index];
    falsified.clear();
    for (const Lit lit : oracle.clauses()[index]) falsified.push_back(~lit);
    if (oracle.solve(falsified, ref) != Answer::kUnsatisfiable) continue;
    oracle.propagator().remove(ref);
    result.gone[index] = 1;
    effort.raise_limit(earnings.after(removed += falsified.size()));
  }
  // A clause may have gone because of a unit that the search learnt from it.
  for (const Lit unit : oracle.propagator().trail()) result.shorter.add({unit});
  return result;
}

}  // namespace bpe
