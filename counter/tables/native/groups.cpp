#include "counter/tables/native/groups.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "counter/tables/native/model.hpp"

namespace bpe {
namespace {

// The weights of equivalent variables are multiplied one by one.
constexpr std::size_t kMostEquivalent = 256;
// How many implications a search for exclusions may follow, for each literal of the clause.
constexpr std::size_t kStepsPerLiteral = 8;

// Those of the binary clauses.
class Implications {
 public:
  explicit Implications(const ClauseList& clauses)
      : starts_((2 * std::size_t{clauses.num_vars()}) + 2), stamps_(starts_.size()) {
    const auto for_each = [&](auto visit) {
      for (std::size_t index = 0; index < clauses.size(); ++index) {
        if (const Literals clause = clauses[index]; clause.size() == 2) {
          visit(~clause[0], clause[1]);
          visit(~clause[1], clause[0]);
        }
      }
    };
    for_each([&](Lit from, Lit) { ++starts_[from.code() + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    targets_.resize(starts_.back());
    for_each([&](Lit from, Lit to) { targets_[starts_[from.code() + 1]++] = to; });
    for (std::size_t code = 0; code + 2 < starts_.size(); ++code) {
      std::sort(targets_.begin() + starts_[code], targets_.begin() + starts_[code + 1]);
    }
  }

  Literals of(Lit lit) const {
    return {targets_.data() + starts_[lit.code()], targets_.data() + starts_[lit.code() + 1]};
  }
  bool has(Lit from, Lit to) const {
    return of(from).size() <= of(~to).size() ? std::ranges::binary_search(of(from), to)
                                             : std::ranges::binary_search(of(~to), ~from);
  }

  bool allow_at_most_one(Literals clause) {
    for (std::size_t index = 0; index + 1 < clause.size(); ++index) {
      const Literals later = clause.subspan(index + 1);
      const auto is_near = [&](Lit other) { return has(clause[index], ~other); };
      if (std::ranges::all_of(later, is_near)) continue;
      stamp_reached(clause[index], clause);
      const auto is_excluded = [&](Lit other) {
        return stamps_[(~other).code()] == stamp_ || is_near(other);
      };
      if (!std::ranges::all_of(later, is_excluded)) return false;
    }
    return true;
  }

 private:
  // It goes no further from a variable of the sorted clause.
  void stamp_reached(Lit start, Literals clause) {
    ++stamp_;
    std::size_t steps = kStepsPerLiteral * clause.size();
    queue_.assign(1, start);
    for (std::size_t next = 0; next < queue_.size(); ++next) {
      const Literals targets = of(queue_[next]);
      if (targets.size() > steps) continue;
      steps -= targets.size();
      for (const Lit to : targets) {
        const bool is_new = std::exchange(stamps_[to.code()], stamp_) != stamp_;
        if (is_new && !std::ranges::binary_search(clause, ~to)) queue_.push_back(to);
      }
    }
  }

  std::vector<std::uint32_t> starts_;
  std::vector<Lit> targets_;
  std::vector<std::uint64_t> stamps_;
  std::uint64_t stamp_ = 0;
  std::vector<Lit> queue_;
};

void merge_equivalent(const ClauseList& clauses, std::vector<Lit>& images, Effort& effort) {
  const Implications implications(clauses);
  std::vector<Lit> equal;
  for (Var var = 0; var < clauses.num_vars(); ++var) {
    if (images[var].var() != var) continue;
    equal.assign(1, Lit(var, false));
    for (std::size_t next = 0; next < equal.size(); ++next) {
      const Lit from = equal[next];
      effort.spend(implications.of(from).size());
      for (const Lit to : implications.of(from)) {
        const bool is_free = to.var() > var && images[to.var()].var() == to.var();
        if (!is_free || equal.size() == kMostEquivalent || !implications.has(to, from)) continue;
        images[to.var()] = Lit(var, to.negative());
        equal.push_back(to);
      }
    }
    effort.poll_if_due();
  }
}

std::vector<std::vector<Lit>> one_hot_groups(const ClauseList& clauses, Effort& effort) {
  Implications implications(clauses);
  std::vector<std::uint32_t> occurrences(clauses.num_vars());
  std::vector<Literals> found;
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    const Literals clause = clauses[index];
    for (const Lit lit : clause) ++occurrences[lit.var()];
    effort.spend(clause.size());
    effort.poll_if_due();
    if (clause.size() < 3 || clause.size() > kMostValues) continue;
    if (implications.allow_at_most_one(clause)) found.push_back(clause);
  }
  // A gate can make a group by chance. Its output has few clauses.
  const auto merit = [&](Literals clause) {
    std::uint32_t fewest = kNone;
    for (const Lit lit : clause) fewest = std::min(fewest, occurrences[lit.var()]);
    return std::pair(clause.size(), fewest);
  };
  std::ranges::stable_sort(found, std::greater(), merit);
  std::vector<bool> is_taken(clauses.num_vars());
  std::vector<std::vector<Lit>> groups;
  for (const Literals clause : found) {
    if (std::ranges::any_of(clause, [&](Lit lit) { return is_taken[lit.var()]; })) continue;
    for (const Lit lit : clause) is_taken[lit.var()] = true;
    groups.emplace_back(clause.begin(), clause.end());
  }
  return groups;
}

}  // namespace

Grouping no_grouping(ClauseList clauses) {
  std::vector<Lit> images(clauses.num_vars());
  for (Var var = 0; var < images.size(); ++var) images[var] = Lit(var, false);
  return {std::move(images), std::move(clauses), {}};
}

Grouping find_grouping(const ClauseList& clauses, Effort& effort) {
  Grouping grouping = no_grouping(ClauseList(clauses.num_vars()));
  merge_equivalent(clauses, grouping.images, effort);
  grouping.clauses.reserve(clauses.size(), clauses.num_literals());
  std::vector<Lit> clause;
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    clause.clear();
    for (const Lit lit : clauses[index]) {
      clause.push_back(lit.negative() ? ~grouping.images[lit.var()] : grouping.images[lit.var()]);
    }
    if (normalize(clause)) grouping.clauses.add(clause);
  }
  effort.spend(2 * clauses.num_literals());
  grouping.groups = one_hot_groups(grouping.clauses, effort);
  return grouping;
}

}  // namespace bpe
