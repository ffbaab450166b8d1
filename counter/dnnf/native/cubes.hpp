// The circuit of a list of cubes.
#pragma once

#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "counter/native/dnnf.hpp"

namespace bpe {

// The cubes share no model, and have only `counted` variables.
inline Dnnf from_cubes(const ClauseList& cubes, const std::vector<bool>& counted, Effort& effort) {
  Dnnf dnnf(cubes.num_vars());
  std::vector<Factor> all_free, factors, nodes;
  std::vector<std::size_t> places(cubes.num_vars());
  for (Var var = 0; var < cubes.num_vars(); ++var) {
    places[var] = all_free.size();
    if (counted[var]) all_free.push_back(dnnf.free(var));
  }
  for (std::size_t index = 0; index < cubes.size(); ++index) {
    factors = all_free;
    for (const Lit lit : cubes[index]) factors.at(places[lit.var()]) = lit.code();
    dnnf.add_branch(factors);
    if ((index + 1) % Dnnf::kFewBranches == 0 || index + 1 == cubes.size()) {
      nodes.push_back(dnnf.close_node());
    }
    effort.spend(4 + factors.size());
    effort.poll_if_due();
  }
  dnnf.add_sum(std::move(nodes));
  return dnnf;
}

}  // namespace bpe
