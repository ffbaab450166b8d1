#include "counter/native/border.hpp"
#include "counter/simulation/native/simulator.hpp"

namespace bpe::border {

void bind_simulation(nb::module_& module) {
  using simulation::Simulator;
  nb::class_<Simulator>(module, "Simulator")
      .def("__init__",
           [](Simulator* self, const FormulaIn& formula, const In<std::int32_t>& outputs,
              const In<std::int32_t>& pivots, const FormulaIn& pivot_rows,
              const In<std::int32_t>& inputs, const In<bool>& shown,
              const std::vector<nb::int_>& numbers, const In<std::int32_t>& watched,
              std::uint8_t path) {
             const Var total = std::get<Var>(formula);
             Weights weights = to_weights(numbers, total);
             without_gil([&] {
               new (self) Simulator(
                   {to_clauses(formula), to_literals(outputs, total), to_literals(pivots, total),
                    to_clauses(pivot_rows), to_literals(inputs, total)},
                   per_variable<bool>(shown, total), std::move(weights),
                   to_literals(watched, total), static_cast<VectorPath>(path));
             });
           })
      .def("run",
           [](Simulator& self, std::uint64_t first, std::uint64_t end, const nb::callable& poll) {
             Effort effort = to_effort(std::nullopt, poll);
             const auto sums = without_gil([&] { return self.run(first, end, effort); });
             nb::list counts;
             for (const mpz_class& count : sums.counts) counts.append(from_integer(count));
             return std::tuple(counts, sums.is_satisfiable, effort.spent());
           })
      .def("keep_models", &Simulator::keep_models, nb::call_guard<nb::gil_scoped_release>())
      .def("to_dnnf",
           [](const Simulator& self, std::size_t most_bytes, const nb::callable& poll) {
             import_circuits();
             Effort effort = to_effort(std::nullopt, poll);
             auto dnnf = without_gil([&] { return self.to_dnnf(most_bytes, effort); });
             return std::pair(std::move(dnnf), effort.spent());
           })
      .def_prop_ro("num_blocks", &Simulator::num_blocks)
      .def_prop_ro("ticks_in_all", &Simulator::ticks_in_all);
  module.attr("BYTES_PER_BLOCK") = sizeof(simulation::Block);
}

}  // namespace bpe::border

NB_MODULE(_native, module) { bpe::border::bind_simulation(module); }
