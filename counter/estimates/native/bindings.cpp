#include "bpe_core/native/border.hpp"
#include "counter/estimates/native/mini_buckets.hpp"

namespace bpe::border {

void bind_mini_buckets(nb::module_& module) {
  nb::class_<MiniBuckets>(module, "MiniBuckets")
      .def(
          "__init__",
          [](MiniBuckets* self, const FormulaIn& formula, const In<bool>& counted,
             const In<double>& weights, unsigned width, const std::optional<In<bool>>& model,
             const nb::callable& poll) {
            const Var total = std::get<Var>(formula);
            const Effort effort = to_effort(std::nullopt, poll);
            without_gil([&] {
              new (self) MiniBuckets(
                  to_clauses(formula), per_variable<bool>(counted, total),
                  per_variable<double>(weights, 2 * total), width,
                  model ? std::optional(per_variable<bool>(*model, total)) : std::nullopt, effort);
            });
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg())
      .def("run", &MiniBuckets::run, nb::call_guard<nb::gil_scoped_release>())
      .def("heavy_model",
           [](MiniBuckets& self, const In<bool>& guess, std::uint64_t max_conflicts) {
             const auto values = per_variable<bool>(guess, self.plan().is_fixed.size());
             auto model = without_gil([&] { return self.heavy_model(values, max_conflicts); });
             return model ? std::optional(to_array(std::move(*model))) : std::nullopt;
           })
      .def("factors",
           [](MiniBuckets& self, std::size_t table) { return to_array(self.factors(table)); })
      .def("scopes",
           [](const MiniBuckets& self) {
             std::vector<std::pair<Var, std::vector<Var>>> scopes;
             for (const MiniBucket& own : self.plan().buckets)
               scopes.emplace_back(own.var, own.rest);
             return scopes;
           })
      .def("has_parted", &MiniBuckets::has_parted)
      .def_prop_ro("has_all_clauses",
                   [](const MiniBuckets& self) { return self.plan().has_all_clauses; })
      .def_prop_ro("entries", &MiniBuckets::entries)
      .def_prop_ro("ticks", &MiniBuckets::ticks);
}

}  // namespace bpe::border

NB_MODULE(_native, module) { bpe::border::bind_mini_buckets(module); }
