#include "preproc/native/completion.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace bpe {

Completion::Completion(const ClauseList& clauses, Literals given, Literals wanted, Effort effort)
    : effort_(std::move(effort)),
      propagator_(clauses, effort_),
      analysis_(propagator_),
      sat_(propagator_, analysis_),
      given_(given.begin(), given.end()),
      wanted_(wanted.begin(), wanted.end()) {}

// Leaves the wanted values on the trail, or else in the phases.
void Completion::extend(std::span<const std::uint8_t> row) {
  bool holds =
      !propagator_.refuted() && analysis_.reassert_units() && propagator_.propagate() == kNoClause;
  propagator_.open_level();
  for (std::size_t index = 0; index < row.size(); ++index) {
    const Lit lit = row[index] != 0 ? given_[index] : ~given_[index];
    holds = holds && !propagator_.is_false(lit);
    if (!propagator_.assigned(lit.var())) propagator_.imply(lit, kNoClause);
  }
  holds = holds && propagator_.propagate() == kNoClause;
  const auto is_open = [&](Lit lit) { return !propagator_.assigned(lit.var()); };
  if (holds && std::ranges::any_of(wanted_, is_open)) {
    open_.clear();
    for (Var var = 0; var < propagator_.num_vars(); ++var) {
      if (!propagator_.assigned(var)) open_.push_back(var);
    }
    propagator_.open_level();
    holds = sat_.solve(open_) == Answer::kSatisfiable;
  }
  if (!holds) throw std::logic_error("an assignment to the support has no model");
}

std::vector<std::uint8_t> Completion::complete(std::span<const std::uint8_t> rows,
                                               std::size_t count) {
  std::vector<std::uint8_t> values;
  values.reserve(count * wanted_.size());
  for (std::size_t index = 0; index < count; ++index) {
    extend(rows.subspan(index * given_.size(), given_.size()));
    for (const Lit lit : wanted_) {
      const bool is_true = propagator_.assigned(lit.var()) ? propagator_.is_true(lit)
                                                           : propagator_.phase(lit.var()) == lit;
      values.push_back(is_true ? 1 : 0);
    }
    propagator_.backtrack(0);
    effort_.spend(wanted_.size());
    effort_.poll_if_due();
  }
  return values;
}

}  // namespace bpe
