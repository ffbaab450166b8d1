// What the engines' bindings share.
#pragma once

#include "bpe_core/native/border.hpp"
#include "counter/native/weights.hpp"

namespace bpe::border {

inline Weights to_weights(const std::vector<nb::int_>& numbers, Var num_vars) {
  if (!numbers.empty() && numbers.size() != 2 * std::size_t{num_vars}) {
    throw std::invalid_argument("expected two weights per variable, or none");
  }
  std::vector<mpz_class> weights;
  weights.reserve(numbers.size());
  for (const nb::int_& number : numbers) weights.push_back(to_integer(number));
  return Weights(std::move(weights));
}

}  // namespace bpe::border
