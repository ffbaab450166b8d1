#include "bpe_core/native/one_hot.hpp"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace bpe {
namespace {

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
  // If the clause is sorted, it goes no further from a variable of it.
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

}  // namespace

ClauseList one_hot_groups(const ClauseList& clauses, std::size_t most_values, Effort& effort) {
  Implications implications(clauses);
  std::vector<std::uint32_t> occurrences(clauses.num_vars());
  std::vector<Literals> found;
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    const Literals clause = clauses[index];
    for (const Lit lit : clause) ++occurrences[lit.var()];
    effort.spend(clause.size());
    effort.poll_if_due();
    if (clause.size() < 3 || clause.size() > most_values) continue;
    if (implications.allow_at_most_one(clause)) found.push_back(clause);
  }
  // A gate can make a group by chance. Its output has few clauses.
  const auto merit = [&](Literals clause) {
    std::uint32_t fewest = UINT32_MAX;
    for (const Lit lit : clause) fewest = std::min(fewest, occurrences[lit.var()]);
    return std::pair(clause.size(), fewest);
  };
  std::ranges::stable_sort(found, std::greater(), merit);
  std::vector<bool> is_taken(clauses.num_vars());
  ClauseList groups(clauses.num_vars());
  for (const Literals clause : found) {
    if (std::ranges::any_of(clause, [&](Lit lit) { return is_taken[lit.var()]; })) continue;
    for (const Lit lit : clause) is_taken[lit.var()] = true;
    groups.add(clause);
  }
  return groups;
}

}  // namespace bpe
