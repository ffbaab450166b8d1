#include <nanobind/stl/array.h>

#include <algorithm>
#include <ranges>

#include "counter/native/border.hpp"
#include "counter/tables/native/beliefs.hpp"
#include "counter/tables/native/circuit.hpp"
#include "counter/tables/native/descent.hpp"
#include "counter/tables/native/origin.hpp"
#include "counter/tables/native/recovery.hpp"
#include "counter/tables/native/walks.hpp"

namespace bpe::border {
namespace {

// The real and imaginary parts of the numerator, and the denominator.
using RatioTuple = std::tuple<nb::int_, nb::int_, nb::int_>;

struct SharedModel {
  std::shared_ptr<const Model> model;
};

// Runs `work(effort)` without the GIL. With its result come the ticks that it took.
template <class Work>
auto metered(const nb::callable& poll, Work work) {
  Effort effort = to_effort(std::nullopt, poll);
  auto result = without_gil([&] { return work(effort); });
  return std::pair(std::move(result), effort.spent());
}

auto load_model(const FormulaIn& formula, const In<std::uint8_t>& hidden,
                const In<std::int32_t>& codes, const std::vector<RatioTuple>& weights,
                std::optional<double> fraction, std::uint8_t purpose, const nb::callable& poll) {
  WeightedFormula own{to_clauses(formula),
                      per_variable<std::uint8_t>(hidden, std::get<Var>(formula)),
                      per_variable<std::uint32_t>(codes, 2 * std::get<Var>(formula)),
                      {},
                      static_cast<Purpose>(purpose)};
  for (const auto& [real, imag, bottom] : weights) {
    own.weights.push_back({{to_integer(real), to_integer(imag)}, to_integer(bottom)});
  }
  if (std::ranges::any_of(own.codes, [&](auto code) { return code >= weights.size(); })) {
    throw std::invalid_argument("a code has no weight");
  }
  return metered(poll, [&](Effort& effort) -> std::optional<SharedModel> {
    std::optional<Model> model = fraction ? recovered_model(std::move(own), *fraction, effort)
                                          : plain_model(std::move(own), effort);
    if (!model) return std::nullopt;
    return SharedModel{std::make_shared<const Model>(std::move(*model))};
  });
}

// As clauses, in which node n is the variable n + 1.
ClausesOut scopes_of(const SharedModel& shared) {
  ClauseList scopes;
  for (const FactorTable& factor : shared.model->factors) {
    for (const Node node : factor.scope) scopes.push(Lit(node, false));
    scopes.close_clause();
  }
  for (const Box& box : shared.model->wide_clauses) {
    for (const Side& side : box) scopes.push(Lit(side.node, false));
    scopes.close_clause();
  }
  return from_clauses(scopes);
}

std::vector<RatioTuple> constants_of(const SharedModel& shared) {
  std::vector<RatioTuple> constants;
  for (const auto& [top, bottom] : shared.model->constants) {
    constants.emplace_back(from_integer(top.real), from_integer(top.imag), from_integer(bottom));
  }
  return constants;
}

auto build_tree(const SharedModel& shared, const std::vector<Node>& order,
                const nb::callable& poll) {
  std::vector<Node> sorted = order;
  std::ranges::sort(sorted);
  const auto num_nodes = static_cast<Node>(shared.model->sizes.size());
  if (!std::ranges::equal(sorted, std::views::iota(Node{}, num_nodes)) ||
      !std::ranges::is_partitioned(order, [&](Node n) { return shared.model->hidden[n] != 0; })) {
    throw std::invalid_argument("expected each node once, the hidden ones first");
  }
  return metered(poll, [&](Effort& effort) { return Tree(shared.model, order, effort); });
}

void bind_model(nb::module_& module) {
  module.def("load_model", load_model, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
             nb::arg(), nb::arg());
  nb::class_<SharedModel>(module, "Model")
      .def_prop_ro("sizes", [](const SharedModel& s) { return s.model->sizes; })
      .def_prop_ro("hidden", [](const SharedModel& s) { return s.model->hidden; })
      .def("scopes", scopes_of)
      .def("constants", constants_of)
      .def("tree", build_tree)
      .def("whole_factors", [](const SharedModel& s, double most_bytes, const nb::callable& poll) {
        return metered(poll, [&](Effort& e) { return WholeFactors::of(*s.model, most_bytes, e); });
      });
  nb::class_<WholeFactors>(module, "WholeFactors")
      .def("bits", &WholeFactors::bits)
      .def("denominators", [](const WholeFactors& factors) {
        std::vector<nb::int_> denominators;
        for (const std::vector<Gaussian>& numbers : factors.numbers) {
          if (!numbers.empty())
            denominators.push_back(from_integer(numbers[FactorTable::kOne].real));
        }
        return denominators;
      });
}

void bind_tree(nb::module_& module) {
  nb::class_<Tree>(module, "Tree")
      .def_prop_ro("cost", &Tree::cost)
      .def_prop_ro("largest_table", &Tree::largest_table)
      .def_prop_ro("peak", &Tree::peak)
      .def_prop_ro("all_entries", &Tree::all_entries)
      .def_prop_ro("num_slices", &Tree::num_slices)
      .def("annealed",
           [](const Tree& tree, double temperature, std::uint64_t ticks, std::uint64_t seed,
              const nb::callable& poll) {
             return metered(poll, [&](Effort& effort) {
               Tree result = tree;
               result.anneal(temperature, ticks, seed, effort);
               return result;
             });
           })
      .def(
          "sliced", [](Tree tree) { return tree.slice() ? std::optional(tree) : std::nullopt; },
          nb::call_guard<nb::gil_scoped_release>());
}

// Binds `work(slice, arguments..., effort)`.
template <class... Arguments, class Work>
auto on_slice(Work work) {
  return [work](const Program& program, std::uint64_t number, int path, Arguments... arguments,
                const nb::callable& poll) {
    const Slice slice{program, number, static_cast<VectorPath>(path)};
    return metered(poll, [&](Effort& effort) { return work(slice, arguments..., effort); }).first;
  };
}

const Origin& origin_of(const Model& model) {
  if (!model.origin) throw std::invalid_argument("the model is only for a count");
  return *model.origin;
}

std::vector<bool> to_wanted(const In<bool>& wanted, const Model& model) {
  return per_variable<bool>(wanted, origin_of(model).images.size());
}

// Without `factors` they are rounded.
nb::object marginals_by_variable(const Program& program, const In<bool>& mask, int path,
                                 const WholeFactors* factors, const nb::callable& poll) {
  const std::vector<bool> wanted = to_wanted(mask, program.tree.model());
  Effort effort = to_effort(std::nullopt, poll);
  if (factors != nullptr) {
    return from_splits(without_gil([&] { return exact_splits(program, *factors, effort); }), wanted,
                       effort);
  }
  const auto widest = static_cast<VectorPath>(path);
  return from_splits(without_gil([&] { return rounded_splits(program, widest, effort); }), wanted,
                     effort);
}

std::unique_ptr<Descent> descent_of(const Program& program, int path, const nb::callable& poll) {
  import_circuits();
  origin_of(program.tree.model());
  Effort effort = to_effort(std::nullopt, poll);
  return without_gil(
      [&] { return descend_tables(program, static_cast<VectorPath>(path), effort); });
}

auto to_dnnf(const Program& program, const In<bool>& mask, std::size_t most_bytes,
             const nb::callable& poll) {
  import_circuits();
  if (program.num_slices() > 1) throw std::invalid_argument("a circuit has no slices");
  const std::vector<bool> counted = to_wanted(mask, program.tree.model());
  return metered(poll, [&](Effort& e) { return circuit_of(program, counted, most_bytes, e); });
}

void bind_walks(nb::module_& module) {
  module.def("num_lanes", [](int path) { return num_lanes(static_cast<VectorPath>(path)); });
  nb::class_<Program>(module, "Program")
      .def(nb::init<const Tree&>(), nb::call_guard<nb::gil_scoped_release>())
      .def("__init__",
           [](Program* self, const Tree& tree, const In<bool>& mask) {
             const std::vector<bool> wanted = to_wanted(mask, tree.model());
             without_gil([&] { new (self) Program(tree, factors_for(tree.model(), wanted)); });
           })
      .def("marginals", marginals_by_variable, nb::arg(), nb::arg(), nb::arg().none(), nb::arg())
      .def("descent", descent_of, nb::keep_alive<0, 1>())
      .def("to_dnnf", to_dnnf)
      .def_prop_ro("products",
                   [](const Program& self) {
                     double products = 0;
                     for (const Step& step : self.steps)
                       products +=
                           static_cast<double>(step.entries) * static_cast<double>(step.terms);
                     return products;
                   })
      .def_prop_ro("top_down_terms",
                   [](const Program& self) {
                     std::uint64_t terms = 0;
                     for (const Step& step : self.steps) terms += step.is_boolean ? 0 : step.terms;
                     return terms;
                   })
      .def_ro("entries", &Program::entries)
      .def_prop_ro("float_error", float_error)
      .def("cost_of_big_integer_walk", cost_of_big_integer_walk)
      .def("float_walk", on_slice<bool>(float_walk))
      .def("modular_walk",
           on_slice<const WholeFactors&, const std::vector<std::int64_t>&>(modular_walk))
      .def("has_model", on_slice<>(has_model))
      .def("big_integer_walk", [](const Program& program, std::uint64_t number,
                                  const WholeFactors& factors, const nb::callable& poll) {
        return from_integer(
            on_slice<const WholeFactors&>(big_integer_walk)(program, number, 0, factors, poll));
      });
}

}  // namespace
}  // namespace bpe::border

NB_MODULE(_native, module) {
  bpe::border::bind_model(module);
  bpe::border::bind_tree(module);
  bpe::border::bind_walks(module);
}
