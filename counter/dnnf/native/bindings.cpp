#include "counter/dnnf/native/arrays.hpp"
#include "counter/dnnf/native/cubes.hpp"
#include "counter/dnnf/native/encoding.hpp"
#include "counter/dnnf/native/evaluation.hpp"
#include "counter/dnnf/native/joining.hpp"
#include "counter/dnnf/native/ranking.hpp"
#include "counter/dnnf/native/rows.hpp"
#include "counter/dnnf/native/sampler.hpp"
#include "counter/dnnf/native/smoothing.hpp"
#include "counter/dnnf/native/text.hpp"
#include "counter/native/border.hpp"

namespace bpe::border {

Dnnf joined(const std::vector<std::pair<const Dnnf*, In<std::int32_t>>>& given, Var num_vars,
            const nb::callable& poll) {
  std::vector<JoinedPart> parts;
  for (const auto& [dnnf, numbers] : given) {
    parts.push_back({dnnf, per_variable<Var>(numbers, dnnf->num_vars())});
    if (std::ranges::any_of(parts.back().numbers, [&](Var number) { return number > num_vars; }))
      throw std::invalid_argument("variable out of range");
  }
  Effort effort = to_effort(std::nullopt, poll);
  return without_gil([&] { return join_parts(parts, num_vars, effort); });
}

void bind_dnnf(nb::module_& module) {
  nb::class_<Dnnf>(module, "Dnnf")
      .def_prop_ro("num_variables", &Dnnf::num_vars)
      .def_prop_ro("num_edges", &Dnnf::num_edges)
      .def("has_only_decisions", &Dnnf::has_only_decisions,
           nb::call_guard<nb::gil_scoped_release>())
      .def_static("joined", joined)
      .def_prop_ro("is_satisfiable",
                   [](const Dnnf& self) { return self.num_branches(self.root()) > 0; })
      .def_static("true", [] { return DnnfBuilder(0).finish({}); })
      .def_static("false", [] { return DnnfBuilder(0).finish(std::array{DnnfBuilder::kZero}); })
      .def("count",
           [](const Dnnf& self, const std::vector<nb::int_>& weights, const nb::callable& poll) {
             const Weights table = to_weights(weights, self.num_vars());
             Effort effort = to_effort(std::nullopt, poll);
             return from_integer(without_gil([&] { return count_models(self, table, effort); }));
           })
      .def("marginals",
           [](const Dnnf& self, const std::vector<nb::int_>& weights, const nb::callable& poll) {
             const Weights table = to_weights(weights, self.num_vars());
             Effort effort = to_effort(std::nullopt, poll);
             const Marginals found =
                 without_gil([&] { return count_marginals(self, table, effort); });
             nb::list positive;
             for (const mpz_class& count : found.positive) positive.append(from_integer(count));
             return std::pair(from_integer(found.count), positive);
           })
      .def_static("from_cubes",
                  [](const FormulaIn& cubes, const In<bool>& counted, const nb::callable& poll) {
                    const auto kept = per_variable<bool>(counted, std::get<Var>(cubes));
                    Effort effort = to_effort(std::nullopt, poll);
                    return without_gil([&] { return from_cubes(to_clauses(cubes), kept, effort); });
                  })
      .def("to_arrays",
           [](const Dnnf& self) {
             DnnfArrays arrays = without_gil([&] { return to_arrays(self); });
             return std::tuple(to_array(std::move(arrays.node_sizes)),
                               to_array(std::move(arrays.branch_sizes)),
                               to_array(std::move(arrays.factors)));
           })
      .def_static("from_arrays",
                  [](const In<std::uint32_t>& node_sizes, const In<std::uint32_t>& branch_sizes,
                     const In<std::uint32_t>& factors, const In<std::uint64_t>& keys,
                     const nb::callable& poll) {
                    Effort effort = to_effort(std::nullopt, poll);
                    return without_gil([&] {
                      return from_arrays(view(node_sizes), view(branch_sizes), view(factors),
                                         view(keys), effort);
                    });
                  })
      .def("encode", [](const Dnnf& self, const In<bool>& shown, const nb::callable& poll) {
        const auto kept = per_variable<bool>(shown, self.num_vars());
        Effort effort = to_effort(std::nullopt, poll);
        return from_clauses(without_gil([&] { return encode_projection(self, kept, effort); }));
      });
  nb::class_<DnnfText>(module, "DnnfText")
      .def(
          "__init__",
          [](DnnfText* self, const Dnnf& dnnf, const In<std::int32_t>& names,
             const In<std::int32_t>& units) {
            auto by_variable = per_variable<std::int32_t>(names, dnnf.num_vars());
            std::vector<std::int32_t> literals(view(units).begin(), view(units).end());
            without_gil(
                [&] { new (self) DnnfText(dnnf, std::move(by_variable), std::move(literals)); });
          },
          nb::keep_alive<1, 2>())
      .def("next",
           [](DnnfText& self) {
             const std::string text = without_gil([&] { return self.next(); });
             return nb::bytes(text.data(), text.size());
           })
      .def_prop_ro("num_nodes", &DnnfText::num_nodes)
      .def_prop_ro("num_arcs", &DnnfText::num_arcs);
}

void bind_descents(nb::module_& module) {
  nb::class_<Descent>(module, "Descent")
      .def_prop_ro("num_variables", &Descent::num_vars)
      .def_prop_ro("has_weight", &Descent::has_weight);
  nb::class_<Evaluation, Descent>(module, "Evaluation")
      .def(
          "__init__",
          [](Evaluation* self, const Dnnf& dnnf, const std::vector<nb::int_>& weights, Var num_free,
             bool takes_largest, const nb::callable& poll) {
            const Var total = dnnf.num_vars() + num_free;
            Weights table = to_weights(weights, total);
            Effort effort = to_effort(std::nullopt, poll);
            without_gil([&] {
              new (self) Evaluation(dnnf, std::move(table), total, takes_largest, effort);
            });
          },
          nb::keep_alive<1, 2>())
      .def("marginals", [](const Evaluation& self, const In<bool>& wanted,
                           const nb::callable& poll) {
        Effort effort = to_effort(std::nullopt, poll);
        std::optional<std::vector<Split<Wide>>> splits;
        if (self.has_weight()) splits = without_gil([&] { return self.splits(effort); });
        return from_splits(
            splits, per_variable<bool>(wanted, splits ? splits->size() : wanted.size()), effort);
      });
  nb::class_<Sampler>(module, "Sampler")
      .def(
          "__init__",
          [](Sampler* self, Descent& descent, const In<std::uint32_t>& seed, double margin) {
            new (self) Sampler(descent, view(seed), margin);
          },
          nb::keep_alive<1, 2>())
      .def("draw", [](Sampler& self, std::size_t models, const nb::callable& poll) {
        Effort effort = to_effort(std::nullopt, poll);
        return to_array(without_gil([&] { return self.draw(models, effort); }));
      });
  module.def("heaviest",
             [](const std::vector<Descent*>& parts, std::size_t total, const nb::callable& poll) {
               Effort effort = to_effort(std::nullopt, poll);
               auto [rows, found] = without_gil([&] { return heaviest(parts, total, effort); });
               return std::pair(to_array(std::move(rows)), found);
             });
}

using Floats = nb::ndarray<double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

void run_rows(const RowProgram& program, const In<double>& trues, const In<double>& falses,
              const Floats& values, const Floats& gradients, const Floats& log_gradients,
              std::size_t first, std::size_t end, int path, const nb::callable& poll) {
  const std::size_t num_rows = values.size() / 2;
  const std::size_t cells = num_rows * program.num_columns();
  const std::size_t num_sides = cells == 0 ? 0 : gradients.size() / cells;
  if (trues.size() != cells || falses.size() != cells || end > num_rows || num_sides > 2 ||
      log_gradients.size() != gradients.size())
    throw std::invalid_argument("the arrays do not fit together");
  const RowArrays rows{num_rows,  trues.data(),     falses.data(),       values.data(),
                       num_sides, gradients.data(), log_gradients.data()};
  Effort effort = to_effort(std::nullopt, poll);
  without_gil([&] { program.run(rows, first, end, static_cast<VectorPath>(path), effort); });
}

void bind_rows(nb::module_& module) {
  module.attr("ROWS_PER_BLOCK") = kRowsPerBlock;
  nb::class_<RowProgram>(module, "RowProgram")
      .def("__init__",
           [](RowProgram* self, const Dnnf& dnnf, const In<std::uint32_t>& leaves,
              std::size_t num_columns, const std::vector<std::pair<double, double>>& pairs,
              const nb::callable& poll) {
             std::vector<Scientific> constants;
             constants.reserve(pairs.size());
             for (const auto& [mantissa, exponent] : pairs)
               constants.push_back({mantissa, exponent});
             Effort effort = to_effort(std::nullopt, poll);
             without_gil([&] {
               new (self) RowProgram(dnnf, view(leaves), num_columns, std::move(constants), effort);
             });
           })
      .def("run", run_rows, nb::arg(), nb::arg(), nb::arg().noconvert(), nb::arg().noconvert(),
           nb::arg().noconvert(), nb::arg(), nb::arg(), nb::arg(), nb::arg())
      .def_prop_ro("num_products", &RowProgram::num_products)
      .def_prop_ro("bytes", &RowProgram::bytes);
}

void bind_nnf_parser(nb::module_& module) {
  nb::class_<NnfParser>(module, "NnfParser")
      .def(nb::init<std::int64_t>())
      .def("read",
           [](NnfParser& self, const nb::bytes& text) { self.read({text.c_str(), text.size()}); })
      .def("finish",
           [](NnfParser& self, const nb::callable& poll) {
             Effort effort = to_effort(std::nullopt, poll);
             NnfGraph graph = self.finish();
             Dnnf dnnf = without_gil([&] { return smooth_circuit(graph, self.line(), effort); });
             return std::pair(std::move(dnnf), to_array(std::move(graph.names)));
           })
      .def_prop_ro("line", [](NnfParser& self) { return self.line(); })
      .def_prop_ro("declared_variables", &NnfParser::declared_variables);
}

}  // namespace bpe::border

NB_MODULE(_native, module) {
  bpe::border::bind_dnnf(module);
  bpe::border::bind_descents(module);
  bpe::border::bind_rows(module);
  bpe::border::bind_nnf_parser(module);
}
