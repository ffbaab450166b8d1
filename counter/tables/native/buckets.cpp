#include "counter/tables/native/buckets.hpp"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "bpe_core/native/huge_pages.hpp"

namespace bpe {
namespace {

// Tables are multiplied a block of 2^10 entries at a time, which stays in the fastest cache.
constexpr std::size_t kBlockBits = 10;
constexpr std::size_t kMaxScope = 40;

// Arithmetic in Montgomery's form, where x stands as x * 2^64 and a product needs no division.
class Residues {
 public:
  explicit Residues(std::uint64_t modulus) : modulus_(modulus), inverse_(modulus) {
    for (int step = 0; step < 5; ++step) inverse_ *= 2 - (modulus * inverse_);  // Newton's method
  }

  std::uint64_t encode(std::uint64_t number) const {
    return static_cast<std::uint64_t>((Wide{number} << 64U) % modulus_);
  }
  std::uint64_t decode(std::uint64_t residue) const { return times(residue, 1); }
  std::uint64_t plus(std::uint64_t a, std::uint64_t b) const {
    return std::min(a + b, a + b - modulus_);
  }
  std::uint64_t times(std::uint64_t a, std::uint64_t b) const {
    const Wide product = Wide{a} * b;
    const std::uint64_t quotient = static_cast<std::uint64_t>(product) * inverse_;
    const auto high = static_cast<std::uint64_t>(product >> 64U) -
                      static_cast<std::uint64_t>((Wide{quotient} * modulus_) >> 64U);
    return std::min(high, high + modulus_);
  }

 private:
  __extension__ using Wide = unsigned __int128;
  std::uint64_t modulus_;
  std::uint64_t inverse_;
};

// Bit i of an index is the value of the i-th variable of the scope, which is sorted.
struct Table {
  std::vector<Var> scope;
  std::vector<std::uint64_t> entries;
};

class Bucket {
 public:
  void add(Literals clause) {
    clauses_.push_back(clause);
    for (const Lit lit : clause) scope_.push_back(lit.var());
  }
  void add(Table table) {
    scope_.insert(scope_.end(), table.scope.begin(), table.scope.end());
    tables_.push_back(std::move(table));
  }

  // The product of everything in the bucket, with `fold(if_false, if_true)` in place of `var`.
  template <class Fold>
  std::optional<Table> eliminate(Var var, const Residues& residues, Effort& effort, Fold fold) {
    prepare(var);
    Table result{{scope_.begin() + 1, scope_.end()}, {}};
    reserve_huge(result.entries, std::size_t{1} << result.scope.size());
    for (std::uint64_t first = 0; first >> scope_.size() == 0; first += block_.size()) {
      effort.spend(block_.size() * (1 + tables_.size()) / 2);
      if (effort.exhausted()) return std::nullopt;
      multiply_block(first, residues);
      const std::span<std::uint64_t> block(block_);
      for (std::size_t index = 0; index < block.size() / 2; ++index) {
        block[index] = fold(block[2 * index], block[(2 * index) + 1]);
      }
      result.entries.insert(result.entries.end(), block.data(), block.data() + (block.size() / 2));
    }
    return result;
  }

 private:
  struct Falsifier {
    std::uint64_t mask;
    std::uint64_t values;
  };
  struct Projection {
    std::uint64_t mask;
    std::vector<std::uint32_t> within_block;
  };

  std::uint64_t bit(Var var) const {
    const auto position = std::lower_bound(scope_.begin(), scope_.end(), var) - scope_.begin();
    return std::uint64_t{1} << static_cast<unsigned>(position);
  }

  // The bits of `index` that `mask` selects, moved together.
  static std::uint64_t project(std::uint64_t index, std::uint64_t mask) {
    std::uint64_t result = 0;
    for (std::uint64_t target = 1; mask != 0; mask &= mask - 1, target <<= 1U) {
      if ((index & mask & ~(mask - 1)) != 0) result |= target;
    }
    return result;
  }

  void prepare(Var var) {
    scope_.push_back(var);
    std::sort(scope_.begin(), scope_.end());
    scope_.erase(std::unique(scope_.begin(), scope_.end()), scope_.end());
    if (scope_.size() > kMaxScope) throw std::invalid_argument("the order is too wide for tables");
    block_.resize(std::size_t{1} << std::min(scope_.size(), kBlockBits));
    for (const Literals clause : clauses_) {
      Falsifier& falsifier = falsifiers_.emplace_back();
      for (const Lit lit : clause) {
        falsifier.mask |= bit(lit.var());
        falsifier.values |= lit.negative() ? bit(lit.var()) : 0;
      }
    }
    for (const Table& table : tables_) {
      Projection& projection = projections_.emplace_back();
      for (const Var member : table.scope) projection.mask |= bit(member);
      projection.within_block.assign(1, 0);
      for (std::size_t half = 1; half < block_.size(); half *= 2) {
        const auto step = static_cast<std::uint32_t>(project(half, projection.mask));
        for (std::size_t index = 0; index < half; ++index) {
          projection.within_block.push_back(projection.within_block[index] + step);
        }
      }
    }
  }

  void multiply_block(std::uint64_t first, const Residues residues) {
    if (tables_.empty()) std::fill(block_.begin(), block_.end(), residues.encode(1));
    const std::span<std::uint64_t> block(block_);
    for (std::size_t which = 0; which < tables_.size(); ++which) {
      const std::uint32_t* offsets = projections_[which].within_block.data();
      const std::uint64_t* entries =
          &tables_[which].entries[project(first, projections_[which].mask)];
      for (std::size_t index = 0; index < block.size(); ++index) {
        const std::uint64_t entry = entries[offsets[index]];
        block[index] = which == 0 ? entry : residues.times(block[index], entry);
      }
    }
    const std::uint64_t within = block.size() - 1;
    for (const Falsifier falsifier : falsifiers_) {
      if (((first ^ falsifier.values) & falsifier.mask & ~within) != 0) continue;
      const std::uint64_t open = within & ~falsifier.mask;
      std::uint64_t subset = 0;
      do {
        block[subset | (falsifier.values & within)] = 0;
        subset = (subset - open) & open;
      } while (subset != 0);
    }
  }

  std::vector<Literals> clauses_;
  std::vector<Table> tables_;
  std::vector<Var> scope_;
  std::vector<Falsifier> falsifiers_;
  std::vector<Projection> projections_;
  std::vector<std::uint64_t> block_;
};

}  // namespace

std::optional<std::uint64_t> count_by_buckets(const ClauseList& clauses, Var num_hidden,
                                              std::span<const std::uint64_t> weights,
                                              std::uint64_t modulus, Effort& effort) {
  const Residues residues(modulus);
  std::vector<Bucket> buckets(clauses.num_vars());
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    buckets[std::ranges::min(clauses[index]).var()].add(clauses[index]);
  }
  std::uint64_t total = residues.encode(1);
  for (Var var = 0; var < clauses.num_vars(); ++var) {
    const std::uint64_t if_true = weights[Lit(var, false).code()];
    const std::uint64_t if_false = weights[Lit(var, true).code()];
    const auto either = [](std::uint64_t a, std::uint64_t b) { return a | b; };  // both are 0 or 1
    const auto sum = [residues](std::uint64_t a, std::uint64_t b) { return residues.plus(a, b); };
    const auto weighted_sum = [residues, low = residues.encode(if_false),
                               high = residues.encode(if_true)](std::uint64_t a, std::uint64_t b) {
      return residues.plus(residues.times(a, low), residues.times(b, high));
    };
    Bucket bucket = std::move(buckets[var]);
    std::optional<Table> table;
    if (var < num_hidden) {
      table = bucket.eliminate(var, residues, effort, either);
    } else if (if_true == 1 && if_false == 1) {
      table = bucket.eliminate(var, residues, effort, sum);
    } else {
      table = bucket.eliminate(var, residues, effort, weighted_sum);
    }
    if (!table) return std::nullopt;
    if (table->scope.empty()) {
      total = residues.times(total, table->entries[0]);
    } else {
      const Var next = table->scope.front();
      buckets[next].add(std::move(*table));
    }
  }
  return residues.decode(total);
}

}  // namespace bpe
