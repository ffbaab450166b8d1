#include <nanobind/stl/shared_ptr.h>

#include "counter/diagrams/native/elimination.hpp"
#include "counter/diagrams/native/levels.hpp"
#include "counter/diagrams/native/probability.hpp"
#include "counter/native/border.hpp"

namespace bpe::border {

void bind_circuits(nb::module_& module) {
  nb::enum_<Order>(module, "Order")
      .value("SHALLOW_FIRST", Order::kShallowFirst)
      .value("DEEP_FIRST", Order::kDeepFirst)
      .value("SHARED_FIRST", Order::kSharedFirst)
      .value("WIDE_SUMS_FIRST", Order::kWideSumsFirst)
      .value("NARROW_SUMS_FIRST", Order::kNarrowSumsFirst);
  nb::class_<Circuit>(module, "Circuit")
      .def("__init__", [](Circuit* self, const FormulaIn& formula, const In<std::int32_t>& outputs,
                          const In<bool>& hidden, const nb::callable& poll) {
        const Var total = std::get<Var>(formula);
        Effort effort = to_effort(std::nullopt, poll);
        without_gil([&] {
          new (self) Circuit(to_clauses(formula), to_literals(outputs, total),
                             per_variable<bool>(hidden, total), effort);
        });
      });
  nb::class_<Builder>(module, "Builder")
      .def("__init__",
           [](Builder* self, std::shared_ptr<const Circuit> circuit, Order order,
              const nb::callable& poll) {
             // It keeps the GIL: if a poll throws, the builder drops its Python callback.
             new (self) Builder(std::move(circuit), order, to_effort(std::nullopt, poll));
           })
      .def("run", &Builder::run, nb::call_guard<nb::gil_scoped_release>())
      .def(
          "probability",
          [](Builder& self, const std::vector<nb::int_>& numbers,
             std::optional<std::uint32_t> bits) {
            const Weights weights = to_weights(numbers, self.circuit().num_variables());
            const auto [top, scale] = without_gil([&] { return probability(self, weights, bits); });
            return std::pair(from_integer(top), from_integer(scale));
          },
          nb::arg(), nb::arg().none())
      .def("leaves", [](const Builder& self) { return to_array(self.layout().leaves); })
      .def_prop_ro("steps_left", &Builder::steps_left)
      .def_prop_ro("is_false",
                   [](const Builder& self) {
                     return self.diagram_of(self.circuit().gates().back()) == kFalse;
                   })
      .def_prop_ro("ticks", [](Builder& self) { return self.effort().spent(); })
      .def_prop_ro("nodes", [](const Builder& self) { return self.forest().size(); })
      .def_prop_ro("bytes", [](const Builder& self) { return self.forest().bytes(); });
}

void bind_diagrams(nb::module_& module) {
  nb::enum_<Halt>(module, "Halt")
      .value("NONE", Halt::kNone)
      .value("TICKS", Halt::kTicks)
      .value("ROOM", Halt::kRoom);
  bind_circuits(module);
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
      .def_prop_ro("bytes", &DiagramElimination::bytes)
      .def_prop_ro("steps_left", &DiagramElimination::steps_left)
      .def_prop_ro("count",
                   [](const DiagramElimination& self) { return from_integer(self.count()); });
}

}  // namespace bpe::border

NB_MODULE(_native, module) { bpe::border::bind_diagrams(module); }
