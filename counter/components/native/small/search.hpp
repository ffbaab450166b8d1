// The component search again, for components of at most 64 variables and 256 clauses.
//
// It works on bit sets, learns no clauses, and settles the last variables at once: by tables where
// a part is narrow, and by lanes where little support is left among hidden variables. Counts
// without weights stay in machine words, and rounded ones in pairs of doubles. Exact weighted
// counts need big integers, and get no tables. Nor does a recording.
//
// It does not look ahead, as the nodes that this saves cost no more than the looking.
#pragma once

#include <gmpxx.h>

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "bpe_core/native/vectors.hpp"
#include "counter/components/native/small/cache.hpp"
#include "counter/components/native/small/formula.hpp"
#include "counter/components/native/small/odds.hpp"
#include "counter/components/native/small/tables.hpp"
#include "counter/native/dnnf.hpp"
#include "counter/native/weights.hpp"

namespace bpe::small {

// Mirrors counter.components.search.SmallLimits.
struct Limits {
  unsigned variables;
  std::uint64_t table_entries;
  unsigned lane_variables;
  std::uint64_t most_ticks;
  std::size_t cache_bytes;
  VectorPath path;
  bool may_round;
};

// A connected and propagated formula, whose variables are numbered by their bits.
struct Task {
  Word all = 0;
  Word support = 0;
  Word hidden = 0;
  Word weighted = 0;
  std::array<Var, kMaxVariables> numbers{};  // in the whole formula
  std::array<Key, kMaxVariables> keys{};
  std::array<std::uint32_t, kMaxVariables> priorities{};  // in sixteenths of an occurrence
  std::vector<Clause> clauses;
};

class Search {
 public:
  Search(const Limits& limits, const Weights& weights, Effort& effort)
      : limits_(limits),
        weights_(&weights),
        odds_(limits.may_round ? Odds(weights) : Odds()),
        effort_(&effort),
        cache_(limits.cache_bytes) {}

  // Whether the task has a model, with its count in `result`. Nothing if the ticks run out.
  std::optional<bool> count(const Task& task, std::uint64_t ticks, mpz_class& result);
  // From now on, a task's "count" is its node in this circuit.
  void record_in(Dnnf& dnnf) { dnnf_ = &dnnf; }
  std::uint64_t decisions() const { return decisions_; }
  const Limits& limits() const { return limits_; }

 private:
  template <class Isa>
  friend class Run;
  static constexpr std::size_t kNumbersPerLevel = 3;

  Limits limits_;
  const Weights* weights_;
  Odds odds_;
  Effort* effort_;
  Cache cache_;
  std::vector<Block> table_buffer_;
  std::vector<mpz_class> numbers_ = std::vector<mpz_class>(kNumbersPerLevel * (kMaxVariables + 2));
  mpz_class one_ = 1;
  Dnnf* dnnf_ = nullptr;
  std::vector<Factor> factors_;
  std::uint64_t decisions_ = 0;
};

}  // namespace bpe::small
