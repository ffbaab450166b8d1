#include "counter/diagrams/native/elimination.hpp"
#include "counter/diagrams/native/levels.hpp"
#include "counter/native/border.hpp"

namespace bpe::border {

void bind_diagrams(nb::module_& module) {
  module.def("order_by_ties", [](const FormulaIn& formula) {
    return to_array(without_gil([&] { return order_by_ties(to_clauses(formula)); }));
  });
  nb::class_<DiagramElimination>(module, "DiagramElimination")
      .def("__init__",
           [](DiagramElimination* self, const FormulaIn& formula, const In<std::uint8_t>& roles,
              const std::vector<nb::int_>& weights, const nb::callable& poll) {
             const Var total = std::get<Var>(formula);
             new (self)
                 DiagramElimination(to_clauses(formula), per_variable<Role>(roles, total),
                                    to_weights(weights, total), to_effort(std::nullopt, poll));
           })
      .def("run", &DiagramElimination::run, nb::call_guard<nb::gil_scoped_release>())
      .def_prop_ro("ticks", &DiagramElimination::ticks)
      .def_prop_ro("steps_left", &DiagramElimination::steps_left)
      .def_prop_ro("count",
                   [](const DiagramElimination& self) { return from_integer(self.count()); });
}

}  // namespace bpe::border

NB_MODULE(_native, module) { bpe::border::bind_diagrams(module); }
