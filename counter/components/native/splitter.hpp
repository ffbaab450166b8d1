// Splits a component into its connected parts under the current assignment.
//
// A component is a range of each of three arrays, and its parts are made by reordering those ranges
// in place. Memory so stays linear in the formula however deep the search goes, and a split costs
// the size of the component, not of the formula.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "bpe_core/native/disjoint_sets.hpp"
#include "bpe_core/native/propagator.hpp"
#include "counter/components/native/component.hpp"

namespace bpe {

class ComponentSplitter {
 public:
  ComponentSplitter(const Propagator& propagator, const std::vector<Role>& roles,
                    std::span<const Key> keys);

  Component whole() const;
  // Reorders all three arrays, to make one component of these variables and their clauses.
  Component gather(std::span<const Var> variables);
  // Appends the parts to `parts`. Returns the variables that are in none: assigned or free.
  // The assignment must be propagated, without conflict.
  std::span<const Var> split(const Component& component, std::vector<Component>& parts);

  std::span<const Var> variables(const Component& component) const {
    return {variables_.data() + component.variables.begin, component.variables.size()};
  }
  // The clauses that held the literal at the last split that saw it, short ones counted more.
  std::uint32_t frequency(Lit lit) const { return frequencies_[lit.code()]; }
  std::uint32_t frequency(Var var) const {
    return frequency(Lit(var, false)) + frequency(Lit(var, true));
  }
  // The clause of a component that has only one, false literals included.
  Literals only_clause(const Component& component) const;
  // Calls `visit` with each clause, false literals included, and with what it adds to the key.
  template <class Visit>
  void for_each_clause(const Component& component, Visit visit) const {
    for (std::uint32_t at = component.binaries.begin; at < component.binaries.end; ++at) {
      visit(std::array{binaries_[at].first, binaries_[at].second}, Key{});
    }
    for (std::uint32_t at = component.long_clauses.begin; at < component.long_clauses.end; ++at) {
      visit(long_literals_[long_clauses_[at].index], clause_keys_[long_clauses_[at].index]);
    }
  }

 private:
  struct Binary {
    Lit first;
    Lit second;
  };
  struct Long {
    std::uint32_t index;
    Var anchor;  // one of its unassigned variables, as of the last split
  };

  Range connect_binaries(Range range);
  Range connect_long_clauses(Range range, Key& key);
  void distribute(const Component& rest, std::span<Component> parts);

  const Propagator& propagator_;
  const std::vector<Role>& roles_;
  ClauseList long_literals_;
  std::vector<Var> variables_;
  std::vector<Binary> binaries_;
  std::vector<Long> long_clauses_;
  std::span<const Key> variable_keys_;
  std::span<const Key> clause_keys_;

  DisjointSets sets_;
  std::vector<std::uint32_t> frequencies_;
  std::vector<std::uint32_t> part_of_;
  std::vector<Lit> open_;
  std::vector<Var> spare_variables_;
  std::vector<Binary> spare_binaries_;
  std::vector<Long> spare_long_clauses_;
  mutable std::vector<Lit> binary_literals_;
};

}  // namespace bpe
