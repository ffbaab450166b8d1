// Turns a weighted formula into a model.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bpe_core/native/clause_list.hpp"
#include "bpe_core/native/effort.hpp"
#include "counter/native/purpose.hpp"
#include "counter/tables/native/model.hpp"

namespace bpe {

struct WeightedFormula {
  ClauseList clauses;  // none is empty
  std::vector<std::uint8_t> hidden;
  // For each literal, the place of its weight in `weights`. That of a hidden one is 1.
  std::vector<std::uint32_t> codes;
  std::vector<Ratio> weights;
  Purpose purpose = Purpose::kCount;
};

// Each variable is the node of the same number.
Model plain_model(WeightedFormula formula, Effort& effort);

// The network that the formula encodes: one-hot groups become nodes, and variables whose neighbours
// all lie in about one clause are summed into factors. None if that would leave more than a
// `fraction` of the variables, with equivalent ones counted once.
std::optional<Model> recovered_model(WeightedFormula formula, double fraction, Effort& effort);

}  // namespace bpe
