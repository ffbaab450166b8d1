// A formula with unit propagation and occurrence lists that stay right while passes edit it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "bpe_core/native/propagator.hpp"

namespace bpe {

class EditableFormula {
 public:
  EditableFormula(const ClauseList& clauses, Effort& effort)
      : propagator_(clauses, effort),
        occurrences_(2 * std::size_t{clauses.num_vars()}),
        counts_(2 * std::size_t{clauses.num_vars()}),
        is_touched_(clauses.num_vars()) {
    for (const ClauseRef ref : propagator_.formula()) count(ref, 1);
    for (std::size_t code = 0; code < counts_.size(); ++code) {
      occurrences_[code].reserve(counts_[code]);
    }
    for (const ClauseRef ref : propagator_.formula()) list(ref);
    absorb_units();
  }

  Propagator& propagator() { return propagator_; }
  Literals operator[](ClauseRef ref) const { return propagator_.clause(ref); }
  bool removed(ClauseRef ref) const { return propagator_.store().removed(ref); }
  std::uint64_t count(Lit lit) const { return counts_[lit.code()]; }
  bool done() { return propagator_.refuted() || propagator_.effort().exhausted(); }

  // The clauses that hold `lit`. Copy the list before editing the formula.
  const std::vector<ClauseRef>& with(Lit lit) {
    std::vector<ClauseRef>& refs = occurrences_[lit.code()];
    propagator_.effort().spend(1 + refs.size());
    if (refs.size() != count(lit)) {
      std::erase_if(refs, [&](ClauseRef ref) { return removed(ref) || !holds(ref, lit); });
    }
    return refs;
  }
  bool holds(ClauseRef ref, Lit lit) const {
    const Literals clause = (*this)[ref];
    return std::find(clause.begin(), clause.end(), lit) != clause.end();
  }

  ClauseRef add(Literals clause) {
    const ClauseRef ref = propagator_.add(clause);
    if (ref != kNoClause) {
      count(ref, 1);
      list(ref);
    }
    return ref;
  }
  void remove(ClauseRef ref) {
    count(ref, -1);
    propagator_.remove(ref);
  }
  void remove_literal(ClauseRef ref, Lit lit) {
    kept_.assign((*this)[ref].begin(), (*this)[ref].end());
    std::erase(kept_, lit);
    count(ref, -1);
    propagator_.strengthen(ref, kept_);
    if (!removed(ref)) count(ref, 1);
  }
  // Takes newly fixed variables out of the clauses.
  void absorb_units() {
    while (!propagator_.refuted() && absorbed_ < propagator_.trail().size()) {
      const Lit unit = propagator_.trail()[absorbed_++];
      for (const ClauseRef ref : std::exchange(occurrences_[unit.code()], {})) {
        if (!removed(ref) && holds(ref, unit)) remove(ref);
      }
      for (const ClauseRef ref : std::vector(with(~unit))) remove_literal(ref, ~unit);
    }
  }

  // Visits the variables whose counts changed since the last call.
  template <class Visit>
  void drain_touched(Visit visit) {
    for (const Var var : touched_) {
      is_touched_[var] = 0;
      visit(var);
    }
    touched_.clear();
  }

 private:
  void count(ClauseRef ref, int change) {
    for (const Lit lit : (*this)[ref]) {
      counts_[lit.code()] += change;
      if (std::exchange(is_touched_[lit.var()], 1) == 0) touched_.push_back(lit.var());
    }
  }
  void list(ClauseRef ref) {
    for (const Lit lit : (*this)[ref]) occurrences_[lit.code()].push_back(ref);
  }

  Propagator propagator_;
  std::vector<std::vector<ClauseRef>> occurrences_;  // may still list clauses that lost the literal
  std::vector<std::uint32_t> counts_;
  std::vector<std::uint8_t> is_touched_;
  std::vector<Var> touched_;
  std::vector<Lit> kept_;
  std::size_t absorbed_ = 0;
};

}  // namespace bpe
