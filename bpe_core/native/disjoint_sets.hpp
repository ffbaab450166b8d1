// Union-find over variables, with path halving.
#pragma once

#include <numeric>
#include <vector>

#include "bpe_core/native/clause_list.hpp"

namespace bpe {

class DisjointSets {
 public:
  explicit DisjointSets(Var size) : parents_(size) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  void isolate(Var var) { parents_[var] = var; }
  Var find(Var var) {
    while (parents_[var] != var) var = parents_[var] = parents_[parents_[var]];
    return var;
  }
  // Joins the set of `var` and that of the root `root`. The smaller root stays, and is returned.
  Var join(Var root, Var var) {
    if (parents_[var] == root) return root;
    const Var other = find(var);
    if (other < root) return parents_[root] = other;
    return parents_[other] = root;
  }

 private:
  std::vector<Var> parents_;
};

// For each variable, the smallest variable that clauses connect it to.
inline std::vector<Var> connected_components(const ClauseList& clauses) {
  DisjointSets sets(clauses.num_vars());
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    if (clauses[index].empty()) continue;
    Var root = sets.find(clauses[index][0].var());
    for (const Lit lit : clauses[index]) root = sets.join(root, lit.var());
  }
  std::vector<Var> roots(clauses.num_vars());
  for (Var var = 0; var < clauses.num_vars(); ++var) roots[var] = sets.find(var);
  return roots;
}

}  // namespace bpe
