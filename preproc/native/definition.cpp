#include "preproc/native/definition.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace bpe {
namespace {

// Limits of the search; wider gates are left to Padoa's test.
constexpr std::size_t kMaxColumns = 64;
constexpr std::size_t kMaxRows = 256;
constexpr std::size_t kStepsPerRow = 8;
constexpr int kPurityRounds = 3;

}  // namespace

DefinitionFinder::DefinitionFinder(Var num_vars, Effort& effort)
    : effort_(effort), notes_(2 * std::size_t{num_vars}) {}

bool DefinitionFinder::defines(Var var, std::span<const Literals> clauses) {
  gate_.clear();
  for (const Literals clause : clauses) effort_.spend(2 * clause.size());
  if (match_and(var, clauses)) return true;
  select_candidates(var, clauses);
  build_rows(var, clauses);
  steps_left_ = kStepsPerRow * rows_.size();
  return refute(0, 0).has_value();
}

bool DefinitionFinder::match_and(Var var, std::span<const Literals> clauses) {
  const auto other = [var](Literals binary) { return binary[binary[0].var() == var ? 1 : 0]; };
  for (std::uint32_t position = 0; position < clauses.size(); ++position) {
    if (clauses[position].size() == 2) notes_[(~other(clauses[position])).code()] = position + 1;
  }
  const auto base = std::find_if(clauses.begin(), clauses.end(), [&](Literals clause) {
    return std::all_of(clause.begin(), clause.end(),
                       [&](Lit lit) { return lit.var() == var || notes_[lit.code()] != 0; });
  });
  if (base != clauses.end()) {
    gate_.push_back(static_cast<std::uint32_t>(base - clauses.begin()));
    for (const Lit lit : *base) {
      if (lit.var() != var) gate_.push_back(notes_[lit.code()] - 1);
    }
  }
  for (const Literals clause : clauses) {
    if (clause.size() == 2) notes_[(~other(clause)).code()] = 0;
  }
  return base != clauses.end();
}

// A clause with a pure literal is in no minimal unsatisfiable set.
void DefinitionFinder::select_candidates(Var var, std::span<const Literals> clauses) {
  candidates_.resize(clauses.size());
  std::iota(candidates_.begin(), candidates_.end(), 0);
  for (int round = 0; round < kPurityRounds; ++round) {
    for (const std::uint32_t position : candidates_) {
      for (const Lit lit : clauses[position]) notes_[lit.code()] = 1;
    }
    const std::size_t dropped = std::erase_if(candidates_, [&](std::uint32_t position) {
      return std::any_of(clauses[position].begin(), clauses[position].end(),
                         [&](Lit lit) { return lit.var() != var && notes_[(~lit).code()] == 0; });
    });
    for (const Literals clause : clauses) {
      for (const Lit lit : clause) notes_[lit.code()] = 0;
    }
    if (dropped == 0) break;
  }
  std::sort(candidates_.begin(), candidates_.end(), [&](std::uint32_t a, std::uint32_t b) {
    return std::pair(clauses[a].size(), a) < std::pair(clauses[b].size(), b);
  });
}

void DefinitionFinder::build_rows(Var var, std::span<const Literals> clauses) {
  const auto column = [&](Var of) -> std::uint32_t& { return notes_[Lit(of, false).code()]; };
  rows_.clear();
  columns_.clear();
  for (const std::uint32_t position : candidates_) {
    if (rows_.size() == kMaxRows || columns_.size() + clauses[position].size() > kMaxColumns) break;
    Row row{0, 0, position};
    for (const Lit lit : clauses[position]) {
      if (lit.var() == var) continue;
      if (column(lit.var()) == 0) {
        columns_.push_back(lit.var());
        column(lit.var()) = static_cast<std::uint32_t>(columns_.size());
      }
      (lit.negative() ? row.negative : row.positive) |= Mask{1} << (column(lit.var()) - 1);
    }
    rows_.push_back(row);
  }
  for (const Var of : columns_) column(of) = 0;
}

// If the rows are unsatisfiable under the assignment, returns the assigned columns that this needs.
// NOLINTNEXTLINE(misc-no-recursion): one level per column.
std::optional<DefinitionFinder::Mask> DefinitionFinder::refute(Mask ones, Mask zeros) {
  if (steps_left_ == 0) return std::nullopt;
  --steps_left_;
  effort_.spend(rows_.size() / 2);
  const Row* shortest = nullptr;
  Mask shortest_open = 0;
  for (const Row& row : rows_) {
    if (((row.positive & ones) | (row.negative & zeros)) != 0) continue;
    const Mask open = (row.positive | row.negative) & ~(ones | zeros);
    if (open == 0) {
      gate_.push_back(row.position);
      return row.positive | row.negative;
    }
    if (shortest == nullptr || std::popcount(open) < std::popcount(shortest_open)) {
      shortest = &row;
      shortest_open = open;
    }
  }
  if (shortest == nullptr) return std::nullopt;

  const Mask bit = Mask{1} << static_cast<unsigned>(std::countr_zero(shortest_open));
  const Mask one_first = shortest->positive & bit;
  const Mask zero_first = bit ^ one_first;
  const auto start = static_cast<std::ptrdiff_t>(gate_.size());
  const std::optional<Mask> first = refute(ones | one_first, zeros | zero_first);
  if (!first || (*first & bit) == 0) return first;
  const auto middle = static_cast<std::ptrdiff_t>(gate_.size());
  const std::optional<Mask> second = refute(ones | zero_first, zeros | one_first);
  if (!second) return std::nullopt;
  if ((*second & bit) != 0) return (*first | *second) & ~bit;
  gate_.erase(gate_.begin() + start, gate_.begin() + middle);
  return second;
}

}  // namespace bpe
