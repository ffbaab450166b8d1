// What the engines' bindings share.
#pragma once

#include <nanobind/stl/unique_ptr.h>

#include "bpe_core/native/border.hpp"
#include "counter/native/marginals.hpp"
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

// For each of the `wanted` variables its marginal: in 17 digits, or as a fraction in lowest terms.
// Nothing if there are no `splits`, which stands for a count of 0.
template <class Number>
nb::object from_splits(const std::optional<std::vector<Split<Number>>>& splits,
                       const std::vector<bool>& wanted, Effort& effort) {
  if (!splits) return nb::none();
  nb::list marginals;
  for (Var var = 0; var < wanted.size(); ++var) {
    if (!wanted[var]) continue;
    const Split<Number>& split = (*splits)[var];
    if constexpr (std::is_same_v<Number, Wide>) {
      marginals.append(rounded_marginal(split));
    } else {
      const mpq_class marginal =
          mpq_class(split.if_true) / mpq_class(split.if_true + split.if_false);
      marginals.append(
          nb::make_tuple(from_integer(marginal.get_num()), from_integer(marginal.get_den())));
      effort.spend(100 * mpz_size(marginal.get_den_mpz_t()));
    }
    effort.spend(100);
    effort.poll_if_due();
  }
  return marginals;
}

// Another module binds `Dnnf` and `Descent`. A count has no need of it.
inline void import_circuits() { nb::module_::import_("counter.dnnf._native"); }

}  // namespace bpe::border
