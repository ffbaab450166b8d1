// Unit propagation with two watched literals, over a formula that passes may edit at the root.
//
// Callers may imply a literal at a higher level than its reason needs, as the counters do because
// they cannot jump back over a half-counted branch. A learnt clause can then be unit unnoticed,
// which costs a later conflict but no soundness. The formula's own clauses are never missed.
#pragma once

#include <cstdint>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/clause_store.hpp"
#include "bpe_core/native/effort.hpp"

namespace bpe {

class Watch {
 public:
  Watch() = default;
  Watch(Lit blocker, ClauseRef ref, bool binary)
      : blocker_(blocker), tagged_(ref | (binary ? kBinary : 0)) {}

  // Another literal of the clause: if it is true, the clause need not be looked at.
  Lit blocker() const { return blocker_; }
  ClauseRef ref() const { return tagged_ & ~kBinary; }
  bool binary() const { return (tagged_ & kBinary) != 0; }

 private:
  static constexpr std::uint32_t kBinary = 1U << 31U;
  Lit blocker_;
  std::uint32_t tagged_ = 0;
};

class Propagator {
 public:
  // Loads the clauses and propagates their units.
  Propagator(const ClauseList& clauses, Effort& effort);

  Var num_vars() const { return static_cast<Var>(levels_.size()); }
  Effort& effort() const { return *effort_; }
  ClauseStore& store() { return store_; }
  const ClauseStore& store() const { return store_; }
  Literals clause(ClauseRef ref) const { return store_[ref]; }
  const std::vector<Watch>& watches(Lit lit) const { return watches_[lit.code()]; }

  // --- The assignment

  bool is_true(Lit lit) const { return values_[lit.code()] > 0; }
  bool is_false(Lit lit) const { return values_[lit.code()] < 0; }
  bool assigned(Var var) const { return values_[Lit(var, false).code()] != 0; }
  bool satisfied(Literals clause) const {
    return std::any_of(clause.begin(), clause.end(), [&](Lit lit) { return is_true(lit); });
  }
  // The variable's literal that was true last.
  Lit phase(Var var) const { return {var, phases_[var] != 0}; }
  void set_phase(Lit lit) { phases_[lit.var()] = lit.negative() ? 1 : 0; }
  std::uint32_t level() const { return static_cast<std::uint32_t>(level_starts_.size()); }
  std::uint32_t level(Var var) const { return levels_[var]; }
  ClauseRef reason(Var var) const { return reasons_[var]; }
  const std::vector<Lit>& trail() const { return trail_; }
  // The literals assigned above `level`.
  Literals trail_above(std::uint32_t level) const {
    return Literals(trail_).subspan(level < this->level() ? level_starts_[level] : trail_.size());
  }

  void open_level() { level_starts_.push_back(trail_.size()); }
  void decide(Lit lit) {
    open_level();
    imply(lit, kNoClause);
  }
  void imply(Lit lit, ClauseRef reason) {
    values_[lit.code()] = 1;
    values_[(~lit).code()] = -1;
    levels_[lit.var()] = level();
    reasons_[lit.var()] = reason;
    trail_.push_back(lit);
  }
  // Returns a falsified clause, or kNoClause. The clause `ignored` takes no part.
  ClauseRef propagate(ClauseRef ignored = kNoClause);
  void backtrack(std::uint32_t level);

  // --- The formula, edited at level 0 only

  bool refuted() const { return refuted_; }
  void refute() { refuted_ = true; }
  // The clauses of two or more literals, removed ones included.
  const std::vector<ClauseRef>& formula() const { return formula_; }
  // Adds a clause without repeated variables. kNoClause if it is satisfied, unit or empty.
  ClauseRef add(Literals clause);
  void remove(ClauseRef ref);
  // Replaces a clause by some of its literals; it is removed if it ends satisfied, unit or empty.
  void strengthen(ClauseRef ref, Literals kept);
  // The units and what is left of the other clauses, or the empty clause alone.
  ClauseList residual() const;

  // --- Learnt clauses. They follow the formula in the store, so add no clause after the first.

  const std::vector<ClauseRef>& learnt() const { return learnt_; }
  // Watches the first two literals, if there are two.
  ClauseRef add_learnt(Literals clause, std::uint32_t glue);
  bool is_reason(ClauseRef ref) const;
  // Drops the learnt clauses marked as removed. References to learnt clauses become invalid.
  void collect_learnt();
  // Drops every learnt clause, at level 0, in time that depends on their number alone.
  void forget_learnt();

 private:
  void attach(ClauseRef ref);
  void detach(ClauseRef ref);
  // Leaves the unassigned literals in `scratch_`. False if the clause needs no place in the store.
  bool reduce_at_root(Literals clause);
  bool move_watch(ClauseRef ref, Lit other);

  Effort* effort_;
  ClauseStore store_;
  std::vector<ClauseRef> formula_;
  std::vector<ClauseRef> learnt_;
  std::vector<std::vector<Watch>> watches_;
  std::vector<std::int8_t> values_;
  std::vector<std::uint8_t> phases_;
  std::vector<std::uint32_t> levels_;
  std::vector<ClauseRef> reasons_;
  std::vector<Lit> trail_;
  std::vector<std::size_t> level_starts_;
  std::vector<Lit> scratch_;
  std::size_t propagated_ = 0;
  bool refuted_ = false;
};

}  // namespace bpe
