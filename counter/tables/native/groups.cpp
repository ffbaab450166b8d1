#include "counter/tables/native/groups.hpp"

#include <utility>

#include "bpe_core/native/equivalences.hpp"
#include "bpe_core/native/one_hot.hpp"
#include "counter/tables/native/model.hpp"

namespace bpe {
namespace {

// The weights of equivalent variables are multiplied one by one, so a larger class is split.
constexpr std::uint32_t kMostEquivalent = 256;

std::vector<Lit> equivalent_literals(const ClauseList& clauses) {
  std::vector<Lit> images =
      find_representatives(clauses, std::vector<std::uint8_t>(clauses.num_vars()));
  // By representative: the members so far, and the literal equal to it that now takes them.
  std::vector<std::pair<std::uint32_t, Lit>> classes(images.size());
  for (Var var = 0; var < images.size(); ++var) {
    auto& [members, taker] = classes[images[var].var()];
    if (members++ % kMostEquivalent == 0) taker = Lit(var, images[var].negative());
    images[var] = images[var].negative() ? ~taker : taker;
  }
  return images;
}

}  // namespace

Grouping no_grouping(ClauseList clauses) {
  std::vector<Lit> images(clauses.num_vars());
  for (Var var = 0; var < images.size(); ++var) images[var] = Lit(var, false);
  return {std::move(images), std::move(clauses), ClauseList()};
}

Grouping find_grouping(const ClauseList& clauses, Effort& effort) {
  Grouping grouping{equivalent_literals(clauses), ClauseList(clauses.num_vars()), ClauseList()};
  grouping.clauses.reserve(clauses.size(), clauses.num_literals());
  std::vector<Lit> clause;
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    clause.clear();
    for (const Lit lit : clauses[index]) {
      clause.push_back(lit.negative() ? ~grouping.images[lit.var()] : grouping.images[lit.var()]);
    }
    if (normalize(clause)) grouping.clauses.add(clause);
  }
  effort.spend(3 * clauses.num_literals());
  grouping.groups = one_hot_groups(grouping.clauses, kMostValues, effort);
  return grouping;
}

}  // namespace bpe
