#include "counter/diagrams/native/levels.hpp"

#include <cmath>
#include <cstdint>
#include <queue>
#include <tuple>

namespace bpe {
namespace {

// A clause with more variables to go counts for nothing, which keeps the work linear.
constexpr int kMostUnplaced = 12;
// Each variable that is still to be placed divides a clause's pull by 2 to this power.
constexpr int kHalvingsPerVariable = 4;

double pull(int unplaced) {
  return unplaced > kMostUnplaced ? 0 : std::ldexp(1.0, -kHalvingsPerVariable * unplaced);
}

}  // namespace

std::vector<Var> order_by_ties(const ClauseList& clauses) {
  const Var total = clauses.num_vars();
  std::vector<std::vector<std::size_t>> holding(total);
  std::vector<int> unplaced(clauses.size());
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    for (const Lit lit : clauses[index]) holding[lit.var()].push_back(index);
    unplaced[index] = static_cast<int>(clauses[index].size());
  }
  std::vector<Var> order;
  std::vector<double> pulls(total);
  std::vector<bool> placed(total);
  // Ties go to the variable that was touched last. A new start is made at one in few clauses.
  std::priority_queue<std::tuple<double, std::int64_t, Var>> queue;
  for (Var var = 0; var < total; ++var) queue.emplace(0, -std::ssize(holding[var]), var);
  while (order.size() < total) {
    const Var var = std::get<Var>(queue.top());
    queue.pop();
    if (placed[var]) continue;
    placed[var] = true;
    order.push_back(var);
    for (const std::size_t index : holding[var]) {
      const int before = unplaced[index]--;
      const bool is_first = before == std::ssize(clauses[index]);
      const double gain = pull(before - 1) - (is_first ? 0 : pull(before));
      if (gain == 0) continue;
      for (const Lit lit : clauses[index]) {
        const Var other = lit.var();
        if (placed[other]) continue;
        pulls[other] += gain / static_cast<double>(holding[other].size());
        queue.emplace(pulls[other], std::ssize(order), other);
      }
    }
  }
  return order;
}

}  // namespace bpe
