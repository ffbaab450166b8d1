#include "bpe_core/native/parities.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <utility>

namespace bpe {
namespace {

// The same for all clauses of one parity.
std::uint64_t key_of(Literals clause) {
  std::uint64_t key = 0;
  std::uint64_t negations = 0;
  for (const Lit lit : clause) {
    const std::uint64_t mixed = (lit.var() + 1) * 0x9E3779B97F4A7C15U;
    key += (mixed ^ (mixed >> 29U)) * 0xC2B2AE3D27D4EB4FU;
    negations += lit.negative() ? 1 : 0;
  }
  return (2 * key) + (negations % 2);
}

using Keyed = std::pair<std::uint64_t, std::uint32_t>;

// A clause rules out the one assignment in which just its negated variables are true.
void add_if_whole(const ClauseList& clauses, std::span<const Keyed> group, FoundParities& found) {
  const Literals first = clauses[group[0].second];
  std::vector<Lit> row(first.begin(), first.end()), clause;
  const std::size_t needed = std::size_t{1} << (row.size() - 1);
  if (group.size() < needed || !normalize(row) || row.size() != first.size()) return;
  std::vector<bool> is_present(2 * needed);
  for (const auto& [key, index] : group) {
    clause.assign(clauses[index].begin(), clauses[index].end());
    std::ranges::sort(clause);
    if (!std::ranges::equal(clause, row, {}, &Lit::var, &Lit::var)) return;
    std::size_t signs = 0;
    for (const Lit lit : clause) signs = (2 * signs) + (lit.negative() ? 1 : 0);
    is_present[signs] = true;
  }
  if (std::cmp_less(std::ranges::count(is_present, true), needed)) return;
  for (const auto& [key, index] : group)
    found.owners[index] = static_cast<std::int32_t>(found.rows.size());
  for (Lit& lit : row) lit = Lit(lit.var(), false);
  row[0] = Lit(row[0].var(), group[0].first % 2 == 1);
  found.rows.add(row);
}

void find_of_sizes(const ClauseList& clauses, const std::vector<std::uint32_t>& counts,
                   std::size_t least, std::size_t most, FoundParities& found, Effort& effort) {
  std::vector<Keyed> keyed;
  for (std::uint32_t index = 0; index < clauses.size(); ++index) {
    const Literals clause = clauses[index];
    if (clause.size() < least || clause.size() > most) continue;
    const auto is_frequent = [&](Lit lit) {
      return std::min(counts[lit.code()], counts[(~lit).code()]) >> (clause.size() - 2) != 0;
    };
    if (std::ranges::all_of(clause, is_frequent)) keyed.emplace_back(key_of(clause), index);
  }
  std::ranges::sort(keyed);
  for (std::size_t first = 0, end = 0; first < keyed.size(); first = end) {
    while (end < keyed.size() && keyed[end].first == keyed[first].first) ++end;
    if (end > first + 1) add_if_whole(clauses, std::span(keyed).subspan(first, end - first), found);
    effort.spend(15 * (end - first));
    effort.poll_if_due();
  }
}

}  // namespace

FoundParities find_parities(const ClauseList& clauses, Effort& effort) {
  std::vector<std::uint32_t> counts(2 * std::size_t{clauses.num_vars()});
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    for (const Lit lit : clauses[index]) ++counts[lit.code()];
  }
  effort.spend(clauses.num_literals());
  FoundParities found{ClauseList(clauses.num_vars()),
                      std::vector<std::int32_t>(clauses.size(), -1)};
  find_of_sizes(clauses, counts, 3, kMostParitySize, found, effort);
  if (found.rows.size() > 0) find_of_sizes(clauses, counts, 2, 2, found, effort);
  return found;
}

void solve_for_pivots(const ClauseList& rows, Literals pivots, std::span<std::uint8_t> values) {
  for (std::size_t index = pivots.size(); index-- > 0;) {
    std::uint8_t is_even = 1;
    for (const Lit lit : rows[index]) is_even ^= values[lit.var()] ^ (lit.negative() ? 1U : 0U);
    values[pivots[index].var()] ^= is_even;
  }
}

ClauseList clauses_of_parities(const ClauseList& rows) {
  ClauseList clauses(rows.num_vars());
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const Literals row = rows[index];
    if (row.size() > kMostParitySize) throw std::invalid_argument("the parity is too long");
    for (std::uint32_t signs = 0; signs < 1U << row.size(); ++signs) {
      if (std::popcount(signs) % 2 == 1) continue;
      for (std::size_t place = 0; place < row.size(); ++place)
        clauses.push((signs >> place & 1U) != 0 ? ~row[place] : row[place]);
      clauses.close_clause();
    }
  }
  return clauses;
}

}  // namespace bpe
