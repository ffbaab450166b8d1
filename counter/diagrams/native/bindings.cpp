#include <nanobind/stl/shared_ptr.h>

#include "counter/diagrams/native/backward_pass.hpp"
#include "counter/diagrams/native/descent.hpp"
#include "counter/diagrams/native/joints.hpp"
#include "counter/diagrams/native/levels.hpp"
#include "counter/diagrams/native/minimal.hpp"
#include "counter/diagrams/native/probability.hpp"
#include "counter/diagrams/native/sweep.hpp"
#include "counter/diagrams/native/sweep_order.hpp"
#include "counter/diagrams/native/trace.hpp"
#include "counter/native/border.hpp"

namespace bpe::border {

void bind_circuits(nb::module_& module) {
  nb::enum_<Order>(module, "Order")
      .value("SHALLOW_FIRST", Order::kShallowFirst)
      .value("DEEP_FIRST", Order::kDeepFirst)
      .value("SHARED_FIRST", Order::kSharedFirst)
      .value("WIDE_SUMS_FIRST", Order::kWideSumsFirst)
      .value("NARROW_SUMS_FIRST", Order::kNarrowSumsFirst);
  nb::class_<AndGraph>(module, "AndGraph")
      .def("__init__", [](AndGraph* self, const FormulaIn& formula, const In<std::int32_t>& outputs,
                          const In<bool>& hidden, bool is_whole, const nb::callable& poll) {
        const Var total = std::get<Var>(formula);
        Effort effort = to_effort(std::nullopt, poll);
        without_gil([&] {
          new (self) AndGraph(to_clauses(formula), to_literals(outputs, total),
                              per_variable<bool>(hidden, total), is_whole, effort);
        });
      });
  nb::class_<Builder>(module, "Builder")
      .def("__init__",
           [](Builder* self, std::shared_ptr<const AndGraph> circuit, Order order,
              const nb::callable& poll) {
             const Effort effort = to_effort(std::nullopt, poll);
             without_gil([&] { new (self) Builder(circuit, order, effort); });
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
      .def("to_dnnf",
           [](Builder& self) {
             import_circuits();
             return without_gil([&] { return to_dnnf(self); });
           })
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

template <class Number>
void bind_joints(nb::module_& module, const char* name) {
  using Own = Joints<Number>;
  nb::class_<Own>(module, name)
      .def(
          "__init__",
          [](Own* self, Outputs& outputs, const std::vector<nb::int_>& numbers, std::size_t bytes) {
            const Weights weights = to_weights(numbers, outputs.wanted().size());
            without_gil([&] { new (self) Own(outputs, weights, bytes); });
          },
          nb::keep_alive<1, 2>())
      .def("run", &Own::run, nb::call_guard<nb::gil_scoped_release>())
      .def("marginals",
           [](const Own& self) {
             return from_splits(self.splits(), self.outputs().wanted(), self.outputs().effort());
           })
      .def_prop_ro("steps_left", &Own::steps_left);
}

void bind_outputs(nb::module_& module) {
  nb::class_<Outputs>(module, "Outputs")
      .def(
          "__init__",
          [](Outputs* self, const Builder& built, const FormulaIn& formula,
             const In<std::int32_t>& outputs, const In<bool>& wanted, const nb::callable& poll) {
            const Var total = built.circuit().num_variables();
            new (self) Outputs(built, to_clauses(formula), to_literals(outputs, total),
                               per_variable<bool>(wanted, total), to_effort(std::nullopt, poll));
          },
          nb::keep_alive<1, 2>())
      .def("run", &Outputs::run, nb::call_guard<nb::gil_scoped_release>())
      .def_prop_ro("steps_left", &Outputs::steps_left)
      .def_prop_ro("ticks", [](Outputs& self) { return self.effort().spent(); })
      .def_prop_ro("bytes", [](const Outputs& self) { return self.forest().bytes(); });
  bind_joints<Wide>(module, "RoundedJoints");
  bind_joints<mpq_class>(module, "ExactJoints");
}

void bind_minimal_sets(nb::module_& module) {
  nb::class_<MinimalSets>(module, "MinimalSets")
      .def(
          "__init__",
          [](MinimalSets* self, const Builder& built, std::optional<std::uint32_t> most_size,
             const nb::callable& poll) {
            new (self) MinimalSets(built, most_size, to_effort(std::nullopt, poll));
          },
          nb::arg(), nb::arg().none(), nb::arg(), nb::keep_alive<1, 2>())
      .def("run", &MinimalSets::run, nb::call_guard<nb::gil_scoped_release>())
      .def("take",
           [](MinimalSets& self, std::size_t literals) {
             const ClauseList sets = without_gil([&] { return self.take(literals); });
             return sets.size() > 0 ? std::optional(from_clauses(sets)) : std::nullopt;
           })
      .def_prop_ro("ticks", &MinimalSets::ticks)
      .def_prop_ro("bytes", &MinimalSets::bytes);
}

void bind_sweep(nb::module_& module) {
  nb::class_<Sweep>(module, "Sweep")
      .def("__init__",
           [](Sweep* self, const FormulaIn& formula, const In<bool>& shown, const FormulaIn& graph,
              double distance_weight, bool is_backward, const nb::callable& poll) {
             const Var total = std::get<Var>(formula);
             Effort effort = to_effort(std::nullopt, poll);
             without_gil([&] {
               auto order =
                   sweep_order(to_clauses(graph), total, distance_weight, is_backward, effort);
               new (self) Sweep(to_clauses(formula), std::move(order),
                                per_variable<bool>(shown, total), effort);
             });
           })
      .def("run", &Sweep::run, nb::call_guard<nb::gil_scoped_release>())
      .def("count",
           [](Sweep& self, const std::vector<nb::int_>& numbers, bool rounds) {
             const Weights weights = to_weights(numbers, self.num_vars());
             return from_integer(without_gil(
                 [&] { return rounds ? self.rounded_count(weights) : self.count(weights); }));
           })
      .def("to_dnnf",
           [](Sweep& self) {
             import_circuits();
             return without_gil([&] { return self.to_dnnf(); });
           })
      .def_prop_ro("is_satisfiable", &Sweep::is_satisfiable)
      .def_prop_ro("steps_done", &Sweep::steps_done)
      .def_prop_ro("steps_left", &Sweep::steps_left)
      .def_prop_ro("work_left", &Sweep::work_left)
      .def_prop_ro("most_live", &Sweep::most_live)
      .def_prop_ro("states_met", &Sweep::states_met)
      .def_prop_ro("ticks", &Sweep::ticks)
      .def_prop_ro("bytes", &Sweep::bytes);
}

void bind_diagrams(nb::module_& module) {
  nb::enum_<Halt>(module, "Halt")
      .value("NONE", Halt::kNone)
      .value("TICKS", Halt::kTicks)
      .value("MEMORY", Halt::kMemory);
  bind_circuits(module);
  bind_outputs(module);
  bind_minimal_sets(module);
  bind_sweep(module);
  module.attr("MOST_LEVELS") = kMostLevels;
  module.def("order_by_ties", [](const FormulaIn& formula) {
    return to_array(without_gil([&] { return order_by_ties(to_clauses(formula)); }));
  });
  nb::class_<DiagramElimination>(module, "DiagramElimination")
      .def(
          "__init__",
          [](DiagramElimination* self, const FormulaIn& formula, const In<std::uint8_t>& roles,
             const std::vector<nb::int_>& weights, std::uint8_t purpose, const nb::callable& poll) {
            const Var total = std::get<Var>(formula);
            new (self) DiagramElimination(to_clauses(formula), per_variable<Role>(roles, total),
                                          to_weights(weights, total), static_cast<Purpose>(purpose),
                                          to_effort(std::nullopt, poll));
          })
      .def("run", &DiagramElimination::run, nb::call_guard<nb::gil_scoped_release>())
      .def(
          "descent",
          [](const DiagramElimination& self) -> std::unique_ptr<Descent> {
            import_circuits();
            return std::make_unique<DiagramDescent>(self);
          },
          nb::keep_alive<0, 1>())
      .def("take_dnnf",
           [](DiagramElimination& self) {
             import_circuits();
             return self.take_dnnf();
           })
      .def_prop_ro("ticks", &DiagramElimination::ticks)
      .def_prop_ro("bytes", &DiagramElimination::bytes)
      .def_prop_ro("steps_left", &DiagramElimination::steps_left)
      .def_prop_ro("count",
                   [](const DiagramElimination& self) { return from_integer(self.count()); });
  nb::class_<BackwardPass>(module, "BackwardPass")
      .def(
          "__init__",
          [](BackwardPass* self, DiagramElimination& done, const In<bool>& wanted) {
            new (self) BackwardPass(done, per_variable<bool>(wanted, done.num_vars()));
          },
          nb::keep_alive<1, 2>())
      .def("run", &BackwardPass::run, nb::call_guard<nb::gil_scoped_release>())
      .def("marginals",
           [](BackwardPass& self) {
             return from_splits(self.splits(), self.wanted(), self.effort());
           })
      .def_prop_ro("steps_left", &BackwardPass::steps_left);
}

}  // namespace bpe::border

NB_MODULE(_native, module) { bpe::border::bind_diagrams(module); }
