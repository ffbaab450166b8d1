// The map from a model's nodes to the variables of its formula. A count has no need of it.
#pragma once

#include <cstdint>
#include <vector>

#include "bpe_core/native/literal.hpp"
#include "counter/native/wide.hpp"
#include "counter/tables/native/model.hpp"

namespace bpe {

// Values of some of the variables of a cluster, by their places in it.
struct Cube {
  Values trues = 0, falses = 0;

  Values either() const { return trues | falses; }
  bool operator==(const Cube&) const = default;
};

// Counted variables that were summed into a factor. In each cell their models are some cubes.
struct Summed {
  struct Exception {
    std::vector<Values> sides;  // for each node of the factor
    std::vector<Cube> cubes;
  };

  std::uint32_t factor;
  std::vector<Var> inner;
  std::vector<Cube> usual;
  std::vector<Exception> exceptions;
};

struct Origin {
  // For each variable an equivalent literal, which has the weights of both.
  std::vector<Lit> images;
  // For each image: its node, and the values that make it true. `kNone` if it is in a cluster.
  std::vector<Side> places;
  std::vector<Summed> clusters;
  // For each counted node, the smallest factor that has it and no hidden one.
  std::vector<std::uint32_t> homes;
  // As in `WeightedFormula`.
  std::vector<std::uint32_t> codes;
  std::vector<Ratio> weights;

  template <class Number>
  Number weight(Lit lit) const {
    const Ratio& ratio = weights[codes[lit.code()]];
    return as_number<Number>(ratio.top.real, ratio.bottom);
  }
};

}  // namespace bpe
