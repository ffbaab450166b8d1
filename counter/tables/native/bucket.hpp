// The course of bucket elimination, whatever numbers the tables hold.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <vector>

#include "bpe_core/native/clause_list.hpp"

namespace bpe {

// Bit i of an index is the value of the i-th variable of the scope, which is sorted.
template <class Number>
struct Table {
  std::vector<Var> scope;
  std::vector<Number> entries;
};

// The indices at which a clause is false.
struct Falsifier {
  std::uint64_t mask = 0;
  std::uint64_t values = 0;
};

// The bits of `index` that `mask` selects, moved together.
inline std::uint64_t project(std::uint64_t index, std::uint64_t mask) {
  if ((mask & (mask + 1)) == 0) return index & mask;
  std::uint64_t result = 0;
  for (std::uint64_t target = 1; mask != 0; mask &= mask - 1, target <<= 1U) {
    if ((index & mask & ~(mask - 1)) != 0) result |= target;
  }
  return result;
}

// The clauses and tables whose first variable is one and the same.
template <class Number>
struct Bucket {
  static constexpr std::size_t kMaxScope = 40;

  std::vector<Literals> clauses;
  std::vector<Table<Number>> tables;
  // From `close`: all the variables, and over those a falsifier for each clause and a mask for each
  // table.
  std::vector<Var> scope;
  std::vector<Falsifier> falsifiers;
  std::vector<std::uint64_t> masks;

  void close(Var var) {
    scope = {var};
    for (const Literals clause : clauses) {
      for (const Lit lit : clause) scope.push_back(lit.var());
    }
    for (const Table<Number>& table : tables)
      scope.insert(scope.end(), table.scope.begin(), table.scope.end());
    std::sort(scope.begin(), scope.end());
    scope.erase(std::unique(scope.begin(), scope.end()), scope.end());
    if (scope.size() > kMaxScope) throw std::invalid_argument("the order is too wide for tables");
    for (const Literals clause : clauses) {
      Falsifier& falsifier = falsifiers.emplace_back();
      for (const Lit lit : clause) {
        falsifier.mask |= bit(lit.var());
        falsifier.values |= lit.negative() ? bit(lit.var()) : 0;
      }
    }
    for (const Table<Number>& table : tables) {
      std::uint64_t& mask = masks.emplace_back();
      for (const Var member : table.scope) mask |= bit(member);
    }
  }

  std::uint64_t bit(Var var) const {
    const auto position = std::lower_bound(scope.begin(), scope.end(), var) - scope.begin();
    return std::uint64_t{1} << static_cast<unsigned>(position);
  }
};

// `eliminate` turns a bucket into a table without its variable, or gives up, and then this is
// false. `finish` gets the entry of each table that has no variable left.
template <class Number, class Eliminate, class Finish>
bool eliminate_in_order(const ClauseList& clauses, Eliminate eliminate, Finish finish) {
  std::vector<Bucket<Number>> buckets(clauses.num_vars());
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    buckets[std::ranges::min(clauses[index]).var()].clauses.push_back(clauses[index]);
  }
  for (Var var = 0; var < clauses.num_vars(); ++var) {
    Bucket<Number> bucket = std::move(buckets[var]);
    bucket.close(var);
    std::optional<Table<Number>> table = eliminate(bucket, var);
    if (!table) return false;
    if (table->scope.empty()) {
      finish(table->entries[0]);
    } else {
      const Var next = table->scope.front();
      buckets[next].tables.push_back(std::move(*table));
    }
  }
  return true;
}

}  // namespace bpe
