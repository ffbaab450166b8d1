#include "counter/disjoint/native/chrono_search.hpp"
#include "counter/disjoint/native/cube_search.hpp"
#include "counter/disjoint/native/dual_search.hpp"
#include "counter/native/border.hpp"

namespace bpe::border {
namespace {

// P, N if there is one, and the kind of each variable of P.
using PairIn = std::tuple<FormulaIn, std::optional<FormulaIn>, In<std::uint8_t>>;

FormulaPair to_pair(const PairIn& given) {
  const auto& [primal, dual, kinds] = given;
  FormulaPair pair{to_clauses(primal), std::nullopt,
                   per_variable<Kind>(kinds, std::get<Var>(primal))};
  if (!dual) return pair;
  if (std::get<Var>(*dual) < kinds.size()) throw std::invalid_argument("N lacks variables of P");
  pair.dual = to_clauses(*dual);
  return pair;
}

void bind_base(nb::module_& module) {
  nb::class_<DisjointSearch>(module, "DisjointSearch")
      .def(
          "run",
          [](DisjointSearch& self, Ticks ticks) -> std::optional<std::pair<nb::int_, bool>> {
            if (!without_gil([&] { return self.run(ticks.value_or(Effort::kUnlimited)); })) {
              return std::nullopt;
            }
            return std::pair(from_integer(self.count()), self.satisfiable());
          },
          nb::arg("ticks").none())
      .def("take_cubes", [](DisjointSearch& self) { return from_clauses(self.take_cubes()); })
      .def("take_trace",
           [](DisjointSearch& self) {
             nb::list transitions;
             for (const auto& [rule, level, literal, in_dual] : self.take_trace()) {
               transitions.append(nb::make_tuple(rule, level, literal, in_dual));
             }
             return transitions;
           })
      .def_prop_ro("progress", &DisjointSearch::progress)
      .def_prop_ro("cubes", &DisjointSearch::cubes)
      .def_prop_ro("decisions", &DisjointSearch::decisions)
      .def_prop_ro("conflicts", &DisjointSearch::conflicts);
}

}  // namespace

void bind_disjoint_searches(nb::module_& module) {
  bind_base(module);
  nb::class_<DualSearch, DisjointSearch>(module, "DualSearch")
      .def("__init__",
           [](DualSearch* self, const PairIn& given, const std::vector<nb::int_>& weights,
              bool blocking, std::uint64_t max_discount, bool cubes, bool trace,
              const nb::callable& poll) {
             Weights table = to_weights(weights, std::get<Var>(std::get<0>(given)));
             Effort effort = to_effort(std::nullopt, poll);
             new (self) DualSearch(to_pair(given), std::move(table), {blocking, max_discount},
                                   {cubes, trace}, std::move(effort));
           });
  nb::class_<CubeSearch, DisjointSearch>(module, "CubeSearch")
      .def("__init__",
           [](CubeSearch* self, const PairIn& given, const std::vector<nb::int_>& weights,
              bool shrinking, bool cubes, const nb::callable& poll) {
             Weights table = to_weights(weights, std::get<Var>(std::get<0>(given)));
             new (self) CubeSearch(to_pair(given), std::move(table), shrinking, {cubes, false},
                                   to_effort(std::nullopt, poll));
           })
      .def_prop_ro("quality", &CubeSearch::quality)
      .def_prop_ro("most_clauses", &CubeSearch::most_clauses);
  nb::class_<ChronoSearch, DisjointSearch>(module, "ChronoSearch")
      .def("__init__", [](ChronoSearch* self, const PairIn& given,
                          const std::vector<nb::int_>& weights, std::uint8_t strength, bool cubes,
                          bool trace, const nb::callable& poll) {
        Weights table = to_weights(weights, std::get<Var>(std::get<0>(given)));
        Effort effort = to_effort(std::nullopt, poll);
        new (self) ChronoSearch(to_pair(given), std::move(table), static_cast<Entailment>(strength),
                                {cubes, trace}, std::move(effort));
      });
}

}  // namespace bpe::border

NB_MODULE(_native, module) { bpe::border::bind_disjoint_searches(module); }
