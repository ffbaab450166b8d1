#include "counter/tables/native/long_buckets.hpp"

#include <array>
#include <utility>
#include <vector>

#include "counter/tables/native/bucket.hpp"

namespace bpe {
namespace {

constexpr std::uint64_t kTicksPerEntry = 6;
constexpr std::uint64_t kLimbsPerTick = 8;

class LongElimination {
 public:
  LongElimination(const Weights& weights, Effort& effort) : weights_(weights), effort_(effort) {}

  std::optional<Table<mpz_class>> operator()(Bucket<mpz_class>& bucket, Var var, bool hidden) {
    Table<mpz_class> result{{bucket.scope.begin() + 1, bucket.scope.end()}, std::move(spent_)};
    result.entries.resize(std::size_t{1} << result.scope.size());
    for (std::uint64_t index = 0; index < result.entries.size(); ++index) {
      const mpz_class& low = product(bucket, 2 * index, Lit(var, true), hidden, rooms_[0]);
      const mpz_class& high = product(bucket, (2 * index) + 1, Lit(var, false), hidden, rooms_[1]);
      mpz_class& entry = result.entries[index];
      if (hidden) {
        entry = low | high;  // Both are 0 or 1.
      } else {
        entry = low + high;
      }
      effort_.spend(kTicksPerEntry + (mpz_size(entry.get_mpz_t()) / kLimbsPerTick));
      if (effort_.exhausted()) return std::nullopt;
    }
    // The next table takes over the numbers of this bucket's first, with their memory.
    spent_ = bucket.tables.empty() ? std::vector<mpz_class>() : std::move(bucket.tables[0].entries);
    return result;
  }

 private:
  // A lone factor is not copied.
  const mpz_class& product(const Bucket<mpz_class>& bucket, std::uint64_t index, Lit lit,
                           bool hidden, mpz_class& room) {
    for (const Falsifier falsifier : bucket.falsifiers) {
      if ((index & falsifier.mask) == falsifier.values) return zero_;
    }
    const mpz_class* so_far = &one_;
    for (std::size_t which = 0; which < bucket.tables.size(); ++which) {
      const mpz_class& entry = bucket.tables[which].entries[project(index, bucket.masks[which])];
      if (which > 0)
        effort_.spend(mpz_size(so_far->get_mpz_t()) * mpz_size(entry.get_mpz_t()) / kLimbsPerTick);
      so_far = which == 0 ? &entry : &(room = *so_far * entry);
    }
    if (hidden || weights_.plain(lit.var())) return *so_far;
    return room = *so_far * weights_.of(lit);
  }

  const Weights& weights_;
  Effort& effort_;
  const mpz_class zero_ = 0;
  const mpz_class one_ = 1;
  std::array<mpz_class, 2> rooms_;
  std::vector<mpz_class> spent_;
};

}  // namespace

std::optional<mpz_class> count_by_long_buckets(const ClauseList& clauses, Var num_hidden,
                                               const Weights& weights, Effort& effort) {
  LongElimination eliminate(weights, effort);
  mpz_class total = 1;
  const bool ended = eliminate_in_order<mpz_class>(
      clauses,
      [&](Bucket<mpz_class>& bucket, Var var) { return eliminate(bucket, var, var < num_hidden); },
      [&](const mpz_class& factor) { total *= factor; });
  return ended ? std::optional(total) : std::nullopt;
}

}  // namespace bpe
