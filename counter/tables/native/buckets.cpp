#include "counter/tables/native/buckets.hpp"

#include <algorithm>
#include <vector>

#include "bpe_core/native/huge_pages.hpp"
#include "counter/tables/native/bucket.hpp"

namespace bpe {
namespace {

// Tables are multiplied a block of 2^10 entries at a time, which stays in the fastest cache.
constexpr std::size_t kBlockBits = 10;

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

class Blocks {
 public:
  Blocks(const Bucket<std::uint64_t>& bucket, const Residues& residues)
      : bucket_(bucket),
        residues_(residues),
        block_(std::size_t{1} << std::min(bucket.scope.size(), kBlockBits)) {
    for (const std::uint64_t mask : bucket.masks) {
      std::vector<std::uint32_t>& offsets = offsets_.emplace_back(1, 0);
      for (std::size_t half = 1; half < block_.size(); half *= 2) {
        const auto step = static_cast<std::uint32_t>(project(half, mask));
        for (std::size_t index = 0; index < half; ++index) offsets.push_back(offsets[index] + step);
      }
    }
  }

  // The product of everything in the bucket, with `fold(if_false, if_true)` in place of its
  // variable.
  template <class Fold>
  std::optional<Table<std::uint64_t>> eliminate(Effort& effort, Fold fold) {
    Table<std::uint64_t> result{{bucket_.scope.begin() + 1, bucket_.scope.end()}, {}};
    reserve_huge(result.entries, std::size_t{1} << result.scope.size());
    for (std::uint64_t first = 0; first >> bucket_.scope.size() == 0; first += block_.size()) {
      effort.spend(block_.size() * (1 + bucket_.tables.size()) / 2);
      if (effort.exhausted()) return std::nullopt;
      multiply_block(first, residues_);
      const std::span<std::uint64_t> block(block_);
      for (std::size_t index = 0; index < block.size() / 2; ++index) {
        block[index] = fold(block[2 * index], block[(2 * index) + 1]);
      }
      result.entries.insert(result.entries.end(), block.data(), block.data() + (block.size() / 2));
    }
    return result;
  }

 private:
  void multiply_block(std::uint64_t first, const Residues residues) {
    if (bucket_.tables.empty()) std::fill(block_.begin(), block_.end(), residues.encode(1));
    const std::span<std::uint64_t> block(block_);
    for (std::size_t which = 0; which < bucket_.tables.size(); ++which) {
      const std::uint32_t* offsets = offsets_[which].data();
      const std::uint64_t* entries =
          &bucket_.tables[which].entries[project(first, bucket_.masks[which])];
      for (std::size_t index = 0; index < block.size(); ++index) {
        const std::uint64_t entry = entries[offsets[index]];
        block[index] = which == 0 ? entry : residues.times(block[index], entry);
      }
    }
    const std::uint64_t within = block.size() - 1;
    for (const Falsifier falsifier : bucket_.falsifiers) {
      if (((first ^ falsifier.values) & falsifier.mask & ~within) != 0) continue;
      const std::uint64_t open = within & ~falsifier.mask;
      std::uint64_t subset = 0;
      do {
        block[subset | (falsifier.values & within)] = 0;
        subset = (subset - open) & open;
      } while (subset != 0);
    }
  }

  const Bucket<std::uint64_t>& bucket_;
  Residues residues_;
  std::vector<std::uint64_t> block_;
  // For each table: where the entries of a block lie, from that of its first.
  std::vector<std::vector<std::uint32_t>> offsets_;
};

}  // namespace

std::optional<std::uint64_t> count_by_buckets(const ClauseList& clauses, Var num_hidden,
                                              std::span<const std::uint64_t> weights,
                                              std::uint64_t modulus, Effort& effort) {
  const Residues residues(modulus);
  const auto eliminate = [&](const Bucket<std::uint64_t>& bucket, Var var) {
    const std::uint64_t if_true = weights[Lit(var, false).code()];
    const std::uint64_t if_false = weights[Lit(var, true).code()];
    const auto either = [](std::uint64_t a, std::uint64_t b) { return a | b; };  // both are 0 or 1
    const auto sum = [residues](std::uint64_t a, std::uint64_t b) { return residues.plus(a, b); };
    const auto weighted_sum = [residues, low = residues.encode(if_false),
                               high = residues.encode(if_true)](std::uint64_t a, std::uint64_t b) {
      return residues.plus(residues.times(a, low), residues.times(b, high));
    };
    Blocks blocks(bucket, residues);
    if (var < num_hidden) return blocks.eliminate(effort, either);
    return if_true == 1 && if_false == 1 ? blocks.eliminate(effort, sum)
                                         : blocks.eliminate(effort, weighted_sum);
  };
  std::uint64_t total = residues.encode(1);
  const auto finish = [&](std::uint64_t factor) { total = residues.times(total, factor); };
  if (!eliminate_in_order<std::uint64_t>(clauses, eliminate, finish)) return std::nullopt;
  return residues.decode(total);
}

}  // namespace bpe
