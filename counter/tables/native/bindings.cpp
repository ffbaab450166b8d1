#include "counter/native/border.hpp"
#include "counter/tables/native/buckets.hpp"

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
}

}  // namespace bpe::border

NB_MODULE(_native, module) { bpe::border::bind_buckets(module); }
