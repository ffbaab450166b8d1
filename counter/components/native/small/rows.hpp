// The rows of a truth table as a part of a circuit.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "counter/components/native/small/lanes.hpp"
#include "counter/native/dnnf.hpp"

namespace bpe::small {

// No node has this number.
inline constexpr Factor kNoModel = 0;

// A decision diagram with the last variable on top, in which equal stretches of rows share a node.
[[gnu::noinline]] inline Factor record_rows(const LaneWords& words, std::span<const Var> variables,
                                            Dnnf& dnnf, Effort& effort) {
  constexpr Factor kAll = 1;
  std::array<Factor, 1U << kLaneBits> nodes;
  std::size_t length = std::size_t{1} << variables.size();
  for (std::size_t row = 0; row < length; ++row) {
    nodes[row] = (words[row / 64] >> row % 64 & 1U) != 0 ? kAll : kNoModel;
  }
  const auto add_branch = [&](Factor first, Factor below) {
    const std::array factors{first, below};
    if (below != kNoModel) dnnf.add_branch(Factors(factors).first(below == kAll ? 1 : 2));
  };
  std::array<std::pair<Factor, Factor>, (1U << kLaneBits) / 2> known;
  for (const Var var : variables) {
    const Factor first_node = dnnf.end();
    auto* end = known.begin();
    length /= 2;
    for (std::size_t at = 0; at < length; ++at) {
      const std::pair below(nodes[2 * at], nodes[(2 * at) + 1]);
      nodes[at] = kNoModel;
      if (below.first == kNoModel && below.second == kNoModel) continue;
      const auto* found = std::find(known.begin(), end, below);
      nodes[at] = first_node + (found - known.begin());
      if (found != end) continue;
      *end++ = below;
      if (below.first == below.second) {
        add_branch(dnnf.free(var), below.first);
      } else {
        add_branch(Lit(var, true).code(), below.first);
        add_branch(Lit(var, false).code(), below.second);
      }
      dnnf.close_node();
    }
    effort.spend(length + (10 * (end - known.begin())));
  }
  return nodes[0];
}

}  // namespace bpe::small
