#include "counter/native/bindings.hpp"
#include "counter/native/component_search.hpp"

namespace bpe::border {

void bind_component_search(nb::module_& module) {
  nb::class_<ComponentSearch>(module, "ComponentSearch")
      .def("__init__",
           [](ComponentSearch* self, const FormulaIn& formula, const In<std::uint8_t>& roles,
              const std::vector<nb::int_>& weights, const In<double>& priorities,
              std::size_t cache_bytes, std::size_t learnt_clauses, const nb::callable& poll) {
             const Var num_vars = std::get<Var>(formula);
             new (self) ComponentSearch(
                 to_clauses(formula), per_variable<Role>(roles, num_vars),
                 to_weights(weights, num_vars), per_variable<double>(priorities, num_vars),
                 {cache_bytes, learnt_clauses}, to_effort(std::nullopt, poll));
           })
      .def(
          "run",
          [](ComponentSearch& self, Ticks ticks) -> std::optional<std::pair<nb::int_, bool>> {
            const auto tally =
                without_gil([&] { return self.run(ticks.value_or(Effort::kUnlimited)); });
            if (!tally) return std::nullopt;
            return std::pair(from_integer(tally->count), tally->satisfiable);
          },
          nb::arg("ticks").none())
      .def("start",
           [](ComponentSearch& self, const In<std::int32_t>& cube) {
             self.start(to_literals(cube, self.num_vars()));
           })
      .def("start_recording", &ComponentSearch::start_recording)
      .def("take_dnnf",
           [](ComponentSearch& self) {
             if (self.recorded() == nullptr) throw std::invalid_argument("nothing was recorded");
             return std::exchange(*self.recorded(), Dnnf(self.num_vars()));
           })
      .def_prop_ro("recorded_bytes",
                   [](ComponentSearch& self) {
                     return self.recorded() == nullptr ? 0 : self.recorded()->bytes();
                   })
      .def("fork",
           [](ComponentSearch& self, const In<std::int32_t>& cube) {
             const auto fork = self.fork(to_literals(cube, self.num_vars()));
             return fork ? std::optional(std::pair(fork->variable + 1, fork->size)) : std::nullopt;
           })
      .def_prop_ro("ticks", &ComponentSearch::ticks)
      .def_prop_ro("decisions", &ComponentSearch::decisions)
      .def_prop_ro("conflicts", &ComponentSearch::conflicts)
      .def_prop_ro("cache_hits", [](const ComponentSearch& self) { return self.cache().hits(); })
      .def_prop_ro("evictions",
                   [](const ComponentSearch& self) { return self.cache().evictions(); });
}

}  // namespace bpe::border
