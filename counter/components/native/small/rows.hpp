// The rows of a truth table as a part of a circuit.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "counter/components/native/small/cache.hpp"
#include "counter/components/native/small/lanes.hpp"
#include "counter/native/dnnf.hpp"

namespace bpe::small {

// No node has this number.
inline constexpr Factor kNoModel = 0;

// A decision diagram with the last variable on top, in which equal stretches of rows share a node.
// Short stretches come again in other tables, so their nodes go into the cache.
class RowRecorder {
 public:
  RowRecorder(Dnnf& dnnf, Cache& cache) : dnnf_(dnnf), cache_(cache) {}

  // The keys are those of the variables.
  [[gnu::noinline]] Factor record(const LaneWords& words, std::span<const Var> variables,
                                  std::span<const Key> keys, Effort& effort) {
    std::array<Factor, 1U << kLaneBits> nodes;
    std::size_t length = std::size_t{1} << variables.size();
    for (std::size_t row = 0; row < length; ++row) {
      nodes[row] = (words[row / 64] >> row % 64 & 1U) != 0 ? kAll : kNoModel;
    }
    std::array<Word, (1U << kLaneBits) / 2> pairs;
    std::array<Factor, pairs.size()> known;
    for (std::size_t level = 0; level < variables.size(); ++level) {
      auto* end = pairs.begin();
      length /= 2;
      for (std::size_t at = 0; at < length; ++at) {
        const Word pair = nodes[2 * at] | Word{nodes[(2 * at) + 1]} << 32U;
        nodes[at] = kNoModel;
        if (pair == 0) continue;
        const auto place = std::find(pairs.begin(), end, pair) - pairs.begin();
        if (pairs.begin() + place == end) {
          *end++ = pair;
          known[place] = level < kSharedLevels ? shared_node(variables[level], keys[level], pair)
                                               : new_node(variables[level], pair);
        }
        nodes[at] = known[place];
      }
      effort.spend(length + (10 * (end - pairs.begin())));
    }
    return nodes[0];
  }

 private:
  static constexpr Factor kAll = 1;
  static constexpr std::size_t kSharedLevels = 4;

  Factor shared_node(Var var, const Key& own, Word pair) {
    // Its halves are swapped, so that it is as good as new against the keys of components.
    const Key key{own.high ^ ((pair * 0x9E3779B97F4A7C15U) >> 32U), own.low ^ pair};
    if (const Cache::Entry* found = cache_.find(key)) return found->value;
    const Factor node = new_node(var, pair);
    cache_.store({key, node});
    return node;
  }

  // The pair has the nodes for false and for true.
  Factor new_node(Var var, Word pair) {
    const auto add_branch = [&](Factor first, Factor below) {
      const std::array factors{first, below};
      if (below != kNoModel) dnnf_.add_branch(Factors(factors).first(below == kAll ? 1 : 2));
    };
    const auto low = static_cast<Factor>(pair);
    const auto high = static_cast<Factor>(pair >> 32U);
    add_branch(low == high ? dnnf_.free(var) : Lit(var, true).code(), low);
    if (low != high) add_branch(Lit(var, false).code(), high);
    return dnnf_.close_node();
  }

  Dnnf& dnnf_;
  Cache& cache_;
};

}  // namespace bpe::small
