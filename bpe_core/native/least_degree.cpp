#include "bpe_core/native/least_degree.hpp"

#include <algorithm>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "bpe_core/native/occurrences.hpp"

namespace bpe {
namespace {

ClauseList edges_of(const std::vector<std::vector<Var>>& neighbours) {
  ClauseList edges(neighbours.size());
  for (Var var = 0; var < neighbours.size(); ++var) {
    for (const Var other : neighbours[var]) {
      if (var < other) edges.add({Lit(var, false), Lit(other, false)});
    }
  }
  return edges;
}

}  // namespace

std::optional<EliminationOrder> least_degree_order(const ClauseList& clauses,
                                                   const std::vector<bool>& eligible,
                                                   std::uint32_t most, Effort& effort) {
  const Occurrences occurrences(clauses);
  std::vector<std::vector<Var>> neighbours(clauses.num_vars());
  std::vector<std::uint64_t> stamps(clauses.num_vars());
  std::uint64_t stamp = 0;
  const auto join = [&](Var var, Var other) {
    if (std::exchange(stamps[other], stamp) != stamp && other != var)
      neighbours[var].push_back(other);
  };
  using Entry = std::pair<std::uint32_t, Var>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  for (Var var = 0; var < clauses.num_vars(); ++var) {
    ++stamp;
    for (const std::uint32_t index : occurrences.of(var)) {
      if (clauses[index].size() > most + 1 || effort.exhausted()) return std::nullopt;
      for (const Lit lit : clauses[index]) join(var, lit.var());
      effort.spend(clauses[index].size());
    }
    queue.emplace(neighbours[var].size(), var);
  }
  EliminationOrder found;
  while (!queue.empty()) {
    const auto [degree, gone] = queue.top();
    queue.pop();
    if (!eligible[gone] || degree != neighbours[gone].size()) continue;
    if (degree > most || effort.exhausted()) return std::nullopt;
    found.order.emplace_back(gone, false);
    found.width = std::max(found.width, degree);
    const std::vector<Var> bag = std::exchange(neighbours[gone], {});
    for (const Var var : bag) {
      ++stamp;
      std::erase(neighbours[var], gone);
      for (const Var other : neighbours[var]) stamps[other] = stamp;
      for (const Var other : bag) join(var, other);
      queue.emplace(neighbours[var].size(), var);
      effort.spend(10 + (neighbours[var].size() / 2));
    }
  }
  found.edges = edges_of(neighbours);
  return found;
}

}  // namespace bpe
