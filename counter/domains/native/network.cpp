#include "counter/domains/native/network.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <utility>

namespace bpe::domains {

Word Network::satisfying(Lit lit) const {
  const Word truth = grouping_.truths[lit.var()];
  return (lit.negative() ? ~truth : truth) & grouping_.domains[group(lit.var())];
}

// The values that satisfy a clause, by group.
std::vector<Network::Choice> Network::choices(Literals clause) const {
  std::vector<Choice> all;
  for (const Lit lit : clause) {
    auto own = std::ranges::find(all, group(lit.var()), &Choice::group);
    if (own == all.end()) own = all.insert(own, {group(lit.var()), 0});
    own->values |= satisfying(lit);
  }
  return all;
}

std::vector<Value> Network::values(std::uint32_t group, Word chosen) const {
  std::vector<Value> numbers;
  Value next = firsts_[group];
  for (Word left = grouping_.domains[group]; left != 0; left &= left - 1, ++next) {
    if ((chosen & left & -left) != 0) numbers.push_back(next);
  }
  return numbers;
}

Network::Network(const ClauseList& clauses, Grouping grouping, Effort& effort)
    : grouping_(std::move(grouping)) {
  std::vector<Word>& domains = grouping_.domains;
  const auto for_each_clause = [&](auto visit) {
    for (std::size_t index = 0; index < clauses.size(); ++index) {
      effort.spend(10 * clauses[index].size());
      effort.poll_if_due();
      visit(choices(clauses[index]));
    }
  };
  for_each_clause([&](const std::vector<Choice>& clause) {
    if (clause.size() == 1) domains[clause[0].group] = clause[0].values;
  });
  for (std::uint32_t group = 0; group < domains.size(); ++group) {
    firsts_.push_back(firsts_.back() + std::popcount(domains[group]));
    demands_.push_back(values(group, domains[group]));
  }

  // By value and group.
  std::vector<std::map<std::uint32_t, Word>> excluded(num_values());
  const auto exclude = [&](Choice one, Choice other) {
    for (const Value value : values(one.group, ~one.values))
      excluded[value][other.group] |= ~other.values;
  };
  for_each_clause([&](const std::vector<Choice>& clause) {
    const auto is_sure = [&](Choice choice) { return choice.values == domains[choice.group]; };
    if (std::ranges::any_of(clause, is_sure)) return;
    if (clause.size() == 2) {
      exclude(clause[0], clause[1]);
      exclude(clause[1], clause[0]);
      return;
    }
    std::vector<Value>& demand = demands_.emplace_back();
    for (const Choice choice : clause)
      std::ranges::copy(values(choice.group, choice.values), std::back_inserter(demand));
  });

  for (std::uint32_t group = 0; group < domains.size(); ++group) {
    for (const Value value : demands_[group]) {
      std::vector<Value>& own = conflicts_.emplace_back(demands_[group]);
      std::erase(own, value);
      for (const auto& [other, chosen] : excluded[value])
        std::ranges::copy(values(other, chosen), std::back_inserter(own));
    }
  }
}

}  // namespace bpe::domains
