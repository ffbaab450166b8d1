// What the engines' bindings share. Each engine binds itself in a file of its own.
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

void bind_buckets(nb::module_& module);
void bind_component_search(nb::module_& module);
void bind_disjoint_searches(nb::module_& module);
void bind_dnnf(nb::module_& module);

}  // namespace bpe::border
