#include "preproc/native/eliminate.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <queue>
#include <ranges>

#include "preproc/native/definition.hpp"
#include "preproc/native/editable_formula.hpp"
#include "preproc/native/literal_set.hpp"
#include "preproc/native/subsume.hpp"

namespace bpe {
namespace {

// A gate cuts the pairs to resolve, so the extended rules look for one this far past max#Res.
constexpr std::uint64_t kGateAllowance = 8;

class Eliminator {
 public:
  Eliminator(const ClauseList& clauses, const std::vector<bool>& candidates,
             const EliminationRules& rules, Effort& effort)
      : rules_(rules),
        effort_(effort),
        formula_(clauses, effort),
        subsumer_(formula_),
        finder_(clauses.num_vars(), effort),
        literals_(clauses.num_vars()),
        eligible_(candidates),
        queued_at_(clauses.num_vars(), kNotQueued),
        result_(clauses.num_vars()) {}

  Forgetting run() {
    for (requeue_touched(); !queue_.empty() && !formula_.done(); requeue_touched()) {
      const auto [cost, var] = queue_.top();
      queue_.pop();
      if (queued_at_[var] != cost) continue;
      queued_at_[var] = kNotQueued;
      if (!rules_.extended) eligible_[var] = false;
      if (rules_.simplify_occurrences) simplify_occurrences(var);
      if (!formula_.propagator().assigned(var) && !formula_.done()) try_eliminate(var);
    }
    result_.clauses = formula_.propagator().residual();
    return std::move(result_);
  }

 private:
  using Entry = std::pair<std::uint64_t, Var>;
  static constexpr std::uint64_t kNotQueued = Effort::kUnlimited;

  std::uint64_t product(Var var) const {
    return formula_.count(Lit(var, false)) * formula_.count(Lit(var, true));
  }

  void requeue_touched() {
    formula_.drain_touched([&](Var var) {
      if (!eligible_[var] || queued_at_[var] == product(var)) return;
      queued_at_[var] = product(var);
      queue_.emplace(product(var), var);
      effort_.spend(8);
    });
  }

  void simplify_occurrences(Var var) {
    for (const Lit lit : {Lit(var, false), Lit(var, true)}) {
      for (const ClauseRef ref : std::vector(formula_.with(lit))) {
        if (formula_.done() || formula_.propagator().assigned(var)) return;
        if (formula_.removed(ref) || !needless(ref, lit)) continue;
        formula_.remove_literal(ref, lit);
        formula_.absorb_units();
      }
    }
  }

  // A literal is needless if propagation refutes its being the only true one of its clause.
  bool needless(ClauseRef ref, Lit lit) {
    Propagator& propagator = formula_.propagator();
    propagator.open_level();
    for (const Lit other : formula_[ref]) propagator.imply(other == lit ? lit : ~other, kNoClause);
    const bool conflict = propagator.propagate() != kNoClause;
    propagator.backtrack(0);
    return conflict;
  }

  void try_eliminate(Var var) {
    const std::uint64_t allowance = rules_.extended ? kGateAllowance : 1;
    // A gate of any width has one clause on a side. Its tautologies cost little, and do not count.
    const Lit rarer(var, formula_.count(Lit(var, true)) < formula_.count(Lit(var, false)));
    const bool is_wide_gate =
        rules_.extended && formula_.count(rarer) == 1 && product(var) > rules_.max_resolvents;
    if (!is_wide_gate && product(var) / allowance > rules_.max_resolvents) return;
    gather(is_wide_gate ? rarer : Lit(var, false));
    if (!is_wide_gate && pairs_to_resolve() > rules_.max_resolvents) return;
    if (!resolve(var) || !select_resolvents() || adds_too_many_edges()) return;

    for (const Literals clause : clauses_) result_.add_witness(clause, var);
    for (const ClauseRef ref : refs_) formula_.remove(ref);
    for (const std::uint32_t index : selected_) {
      const ClauseRef ref = formula_.add(resolvents_[index]);
      if (ref != kNoClause && rules_.extended) added_.push_back(ref);
    }
    eligible_[var] = false;
    formula_.absorb_units();
    subsumer_.run(added_);
  }

  // Collects the variable's clauses, those with `positive` first, and marks those of a gate.
  void gather(Lit positive) {
    const Var var = positive.var();
    refs_ = formula_.with(positive);
    positives_ = refs_.size();
    const std::vector<ClauseRef>& negative = formula_.with(~positive);
    refs_.insert(refs_.end(), negative.begin(), negative.end());
    clauses_.clear();
    for (const ClauseRef ref : refs_) clauses_.push_back(formula_[ref]);

    // Resolvents of two clauses outside a gate follow from those with a gate clause.
    const bool gated = rules_.extended && product(var) > 1 && finder_.defines(var, clauses_);
    in_gate_.assign(refs_.size(), !gated);
    if (!gated) return;
    for (const std::uint32_t position : finder_.gate()) in_gate_[position] = true;
  }

  std::uint64_t pairs_to_resolve() const {
    const auto middle = in_gate_.begin() + static_cast<std::ptrdiff_t>(positives_);
    const auto outside = static_cast<std::uint64_t>(std::count(in_gate_.begin(), middle, false) *
                                                    std::count(middle, in_gate_.end(), false));
    return (positives_ * (refs_.size() - positives_)) - outside;
  }

  // False if the effort ran out, or the resolvents are too many.
  bool resolve(Var var) {
    resolvents_.clear();
    for (std::size_t left = 0; left < positives_; ++left) {
      if (effort_.exhausted()) return false;
      literals_.assign(clauses_[left]);
      for (std::size_t right = positives_; right < clauses_.size(); ++right) {
        if (!in_gate_[left] && !in_gate_[right]) continue;
        effort_.spend(clauses_[right].size());
        if (!literals_.clashes_with(clauses_[right], var)) add_resolvent(left, right, var);
        if (resolvents_.size() > rules_.max_resolvents) return false;
      }
    }
    return true;
  }

  void add_resolvent(std::size_t left, std::size_t right, Var pivot) {
    effort_.spend(clauses_[left].size());
    for (const Lit lit : clauses_[left]) {
      if (lit.var() != pivot) resolvents_.push(lit);
    }
    for (const Lit lit : clauses_[right]) {
      if (lit.var() != pivot && !literals_.contains(lit)) resolvents_.push(lit);
    }
    resolvents_.close_clause();
  }

  // Lines 13 and 14: drops subsumed resolvents. False if the rest would grow the formula too much.
  bool select_resolvents() {
    order_.resize(resolvents_.size());
    std::iota(order_.begin(), order_.end(), 0);
    std::sort(order_.begin(), order_.end(), [&](std::uint32_t a, std::uint32_t b) {
      return std::pair(resolvents_[a].size(), a) < std::pair(resolvents_[b].size(), b);
    });
    std::int64_t growth = 0;
    for (const Literals clause : clauses_) growth -= std::ssize(clause);
    selected_.clear();
    for (const std::uint32_t index : order_) {
      if (effort_.exhausted()) return false;
      if (subsumed(resolvents_[index])) continue;
      selected_.push_back(index);
      growth += std::ssize(resolvents_[index]);
      if (selected_.size() > refs_.size() + rules_.clause_growth) return false;
      if (growth > rules_.literal_growth) return false;
    }
    return true;
  }

  bool adds_too_many_edges() {
    if (!rules_.edge_growth) return false;
    const auto count_edges = [&](const auto& clauses) {
      edges_.clear();
      for (const Literals clause : clauses) {
        for (std::size_t index = 0; index < clause.size(); ++index) {
          for (const Lit other : clause.first(index)) {
            edges_.push_back(std::minmax({clause[index].var(), other.var()}));
          }
        }
      }
      effort_.spend(8 * edges_.size());
      std::ranges::sort(edges_);
      return std::ranges::unique(edges_).begin() - edges_.begin();
    };
    const auto resolvent = [&](std::uint32_t index) { return resolvents_[index]; };
    const auto before = count_edges(clauses_);
    return count_edges(selected_ | std::views::transform(resolvent)) > before + *rules_.edge_growth;
  }

  // A clause inside the resolvent is watched by its literals, so the watch lists are index enough.
  bool subsumed(Literals resolvent) {
    literals_.assign(resolvent);
    effort_.spend(selected_.size());
    for (const std::uint32_t index : selected_) {
      if (literals_.contains_all(resolvents_[index])) return true;
    }
    for (const Lit lit : resolvent) {
      const std::vector<Watch>& watches = formula_.propagator().watches(lit);
      effort_.spend(1 + (watches.size() / 2));
      for (const Watch watch : watches) {
        if (literals_.contains(watch.blocker()) && literals_.contains_all(formula_[watch.ref()])) {
          return true;
        }
      }
    }
    return false;
  }

  const EliminationRules& rules_;
  Effort& effort_;
  EditableFormula formula_;
  Subsumer subsumer_;
  DefinitionFinder finder_;
  LiteralSet literals_;
  std::vector<bool> eligible_;
  std::vector<std::uint64_t> queued_at_;  // the product under which a variable's live entry stands
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
  Forgetting result_;

  // The variable in hand.
  std::vector<ClauseRef> refs_;
  std::vector<Literals> clauses_;
  std::size_t positives_ = 0;
  std::vector<bool> in_gate_;
  ClauseList resolvents_;
  std::vector<std::uint32_t> order_;
  std::vector<std::uint32_t> selected_;
  std::vector<ClauseRef> added_;
  std::vector<std::pair<Var, Var>> edges_;
};

}  // namespace

Forgetting eliminate(const ClauseList& clauses, const std::vector<bool>& candidates,
                     const EliminationRules& rules, Effort& effort) {
  return Eliminator(clauses, candidates, rules, effort).run();
}

}  // namespace bpe
