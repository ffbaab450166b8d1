#include "counter/native/border.hpp"
#include "counter/tables/native/buckets.hpp"
#include "counter/tables/native/long_buckets.hpp"

namespace bpe::border {

void bind_buckets(nb::module_& module) {
  module.def("count_by_buckets",
             [](const FormulaIn& formula, Var num_hidden, const std::vector<std::uint64_t>& weights,
                std::uint64_t modulus, const nb::callable& poll) {
               if (weights.size() != 2 * std::size_t{std::get<Var>(formula)}) {
                 throw std::invalid_argument("expected two weights per variable");
               }
               Effort effort = to_effort(std::nullopt, poll);
               return without_gil([&] {
                 return count_by_buckets(to_clauses(formula), num_hidden, weights, modulus, effort);
               });
             });
  module.def("count_by_long_buckets",
             [](const FormulaIn& formula, Var num_hidden, const std::vector<nb::int_>& weights,
                const nb::callable& poll) -> std::optional<nb::int_> {
               const Weights table = to_weights(weights, std::get<Var>(formula));
               Effort effort = to_effort(std::nullopt, poll);
               const std::optional<mpz_class> count = without_gil([&] {
                 return count_by_long_buckets(to_clauses(formula), num_hidden, table, effort);
               });
               return count ? std::optional(from_integer(*count)) : std::nullopt;
             });
}

}  // namespace bpe::border

NB_MODULE(_native, module) { bpe::border::bind_buckets(module); }
