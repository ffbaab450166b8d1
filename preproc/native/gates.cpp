#include "preproc/native/gates.hpp"

#include "bpe_core/native/gate_closure.hpp"
#include "bpe_core/native/occurrences.hpp"
#include "preproc/native/definition.hpp"

namespace bpe {

std::vector<std::uint8_t> find_gated(const ClauseList& clauses, Effort& effort) {
  const Occurrences occurrences(clauses);
  DefinitionFinder finder(clauses.num_vars(), effort);
  std::vector<std::uint8_t> gated(clauses.num_vars());
  std::vector<Literals> around;
  for (Var var = 0; var < clauses.num_vars() && !effort.exhausted(); ++var) {
    around.clear();
    for (const std::uint32_t index : occurrences.of(var)) around.push_back(clauses[index]);
    gated[var] = finder.defines(var, around) ? 1 : 0;
  }
  return gated;
}

std::vector<Lit> derive_by_gates(const ClauseList& clauses, Literals inputs, Literals candidates,
                                 Effort& effort) {
  GateClosure closure(clauses, effort);
  DefinitionFinder finder(clauses.num_vars(), effort);
  std::vector<Lit> derived;
  std::vector<Literals> own;
  const auto defines = [&](Var var, const std::vector<GateClause>& ready) {
    const auto is_like_first = [&](GateClause each) { return each.second == ready[0].second; };
    if (std::ranges::all_of(ready, is_like_first)) return false;
    own.clear();
    for (const auto& [index, output] : ready) own.push_back(clauses[index]);
    if (!finder.defines(var, own)) return false;
    derived.emplace_back(var, false);
    return true;
  };
  for (const Lit input : inputs) closure.know(input.var());
  closure.close(defines);
  for (const Lit candidate : candidates) {
    closure.know(candidate.var());
    closure.close(defines);
  }
  return derived;
}

}  // namespace bpe
