#include "bpe_core/native/border.hpp"
#include "bpe_core/native/dimacs_scanner.hpp"
#include "bpe_core/native/disjoint_sets.hpp"
#include "bpe_core/native/equivalences.hpp"
#include "bpe_core/native/gauss.hpp"
#include "bpe_core/native/gmp_memory.hpp"
#include "bpe_core/native/hidden_circuit.hpp"
#include "bpe_core/native/least_degree.hpp"
#include "bpe_core/native/one_hot.hpp"
#include "bpe_core/native/parities.hpp"
#include "bpe_core/native/propagator.hpp"
#include "bpe_core/native/weight_rows.hpp"

namespace bpe::border {
namespace {

nb::bytes to_bytes(std::string_view text) { return nb::bytes(text.data(), text.size()); }

void bind_text(nb::module_& module) {
  nb::class_<WeightRows>(module, "WeightRows")
      .def(nb::init<>())
      .def("expect", &WeightRows::expect)
      .def("add", &WeightRows::add)
      .def("columns",
           [](const WeightRows& self) {
             return std::tuple(to_array(self.literals()), to_array(self.codes()),
                               to_array(self.lines()));
           })
      .def_prop_ro("num_scanned", &WeightRows::num_scanned);

  nb::class_<DimacsScanner>(module, "DimacsScanner")
      .def(nb::init<>())
      .def("scan",
           [](DimacsScanner& self, const nb::bytes& text, const nb::callable& other_line,
              WeightRows& weights, const nb::callable& code_of) {
             const WeightRows::CodeOf code = [&](std::string_view rest) {
               return nb::cast<std::int32_t>(code_of(to_bytes(rest)));
             };
             const auto bad = self.scan({text.c_str(), text.size()},
                                        [&](std::uint64_t number, std::string_view line) {
                                          if (!weights.scan(number, line, code))
                                            other_line(number, to_bytes(line));
                                        });
             return bad ? std::optional(std::pair(bad->line, to_bytes(bad->word))) : std::nullopt;
           })
      .def("declare", &DimacsScanner::declare)
      .def("allow_bounds", &DimacsScanner::allow_bounds)
      .def("close_clause", &DimacsScanner::close_clause)
      .def("take_clauses",
           [](DimacsScanner& self) {
             return ClausesOut(to_array(self.take_literals()), to_array(self.take_offsets()));
           })
      .def("take_parities", [](DimacsScanner& self) { return to_array(self.take_parities()); })
      .def_prop_ro("num_parities", &DimacsScanner::num_parities)
      .def_prop_ro("line", &DimacsScanner::line)
      .def_prop_ro("clause_line", &DimacsScanner::clause_line)
      .def_prop_ro("num_clauses", &DimacsScanner::num_clauses)
      .def_prop_ro("num_literals", &DimacsScanner::num_literals)
      .def_prop_ro("clause_open", &DimacsScanner::clause_open);

  module.def("print_clauses", [](const In<std::int32_t>& literals,
                                 const In<std::int64_t>& offsets) {
    std::string text;
    without_gil([&] { print_clauses(literals.data(), offsets.data(), offsets.size() - 1, text); });
    return to_bytes(text);
  });
}

void bind_numbers(nb::module_& module) {
  module.def("print_integer", [](const nb::int_& number) {
    const mpz_class value = to_integer(number);
    return without_gil([&] { return value.get_str(); });
  });
  module.def("parse_integer", [](const std::string& digits) {
    return from_integer(without_gil([&] { return mpz_class(digits, 10); }));
  });
  module.def("multiply", [](const nb::int_& left, const nb::int_& right) {
    return from_integer(to_integer(left) * to_integer(right));
  });
  module.def("power", [](const nb::int_& base, unsigned long exponent) {
    mpz_class result = to_integer(base);
    mpz_pow_ui(result.get_mpz_t(), result.get_mpz_t(), exponent);
    return from_integer(result);
  });
  module.def("remove_factor", [](const nb::int_& number, unsigned long factor) {
    mpz_class rest = to_integer(number);
    const auto times =
        mpz_remove(rest.get_mpz_t(), rest.get_mpz_t(), mpz_class(factor).get_mpz_t());
    return std::pair(from_integer(rest), times);
  });
  module.def("lowest_terms", [](const nb::int_& numerator, const nb::int_& denominator) {
    mpq_class value(to_integer(numerator), to_integer(denominator));
    without_gil([&] { value.canonicalize(); });
    return std::pair(from_integer(value.get_num()), from_integer(value.get_den()));
  });
}

void bind_clauses(nb::module_& module) {
  module.def("propagate", [](const FormulaIn& formula, const nb::callable& poll) {
    Effort effort = to_effort(std::nullopt, poll);
    return from_clauses(
        without_gil([&] { return Propagator(to_clauses(formula), effort).residual(); }));
  });
  module.def("connected_components", [](const FormulaIn& formula) {
    return to_array(without_gil([&] { return connected_components(to_clauses(formula)); }));
  });
  module.def("find_representatives", [](const FormulaIn& formula, const In<std::uint8_t>& ranks) {
    return from_literals(without_gil([&] {
      return find_representatives(to_clauses(formula),
                                  per_variable<std::uint8_t>(ranks, std::get<Var>(formula)));
    }));
  });
  module.def("one_hot_groups",
             [](const FormulaIn& formula, std::size_t most_values, const nb::callable& poll) {
               Effort effort = to_effort(std::nullopt, poll);
               return from_clauses(without_gil(
                   [&] { return one_hot_groups(to_clauses(formula), most_values, effort); }));
             });
  nb::class_<EliminationOrder>(module, "EliminationOrder")
      .def_ro("width", &EliminationOrder::width)
      .def("order", [](const EliminationOrder& self) { return from_literals(self.order); })
      .def("edges", [](const EliminationOrder& self) { return from_clauses(self.edges); });
  module.def("least_degree_order", [](const FormulaIn& formula, const In<bool>& eligible,
                                      std::uint32_t most, Ticks ticks, const nb::callable& poll) {
    Effort effort = to_effort(ticks, poll);
    const auto mask = per_variable<bool>(eligible, std::get<Var>(formula));
    auto found =
        without_gil([&] { return least_degree_order(to_clauses(formula), mask, most, effort); });
    return std::pair(std::move(found), effort.spent());
  });
}

void bind_parities(nb::module_& module) {
  module.def("find_parities", [](const FormulaIn& formula, const nb::callable& poll) {
    Effort effort = to_effort(std::nullopt, poll);
    auto found = without_gil([&] { return find_parities(to_clauses(formula), effort); });
    return std::tuple(from_clauses(found.rows), to_array(std::move(found.owners)), effort.spent());
  });
  module.def("clauses_of_parities", [](const FormulaIn& rows) {
    return from_clauses(without_gil([&] { return clauses_of_parities(to_clauses(rows)); }));
  });
  // On one assignment after another.
  module.def("solve_for_pivots", [](const FormulaIn& formula, const In<std::int32_t>& numbers,
                                    const In<bool>& given) {
    return to_array(without_gil([&] {
      const ClauseList rows = to_clauses(formula);
      const std::vector<Lit> pivots = to_literals(numbers, rows.num_vars());
      std::vector<std::uint8_t> values(given.data(), given.data() + given.size());
      for (std::size_t first = 0; first < values.size(); first += rows.num_vars())
        solve_for_pivots(rows, pivots, std::span(values).subspan(first, rows.num_vars()));
      return values;
    }));
  });
  module.def("eliminate_in_parities", [](const FormulaIn& rows, const In<std::uint8_t>& ranks,
                                         std::uint8_t goal, Ticks ticks, const nb::callable& poll) {
    Effort effort = to_effort(ticks, poll);
    const auto own = per_variable<std::uint8_t>(ranks, std::get<Var>(rows));
    auto found = without_gil([&] {
      return eliminate_in_parities(to_clauses(rows), own, static_cast<Goal>(goal), effort);
    });
    return std::tuple(from_literals(found.pivots), from_clauses(found.pivot_rows),
                      from_clauses(found.sums), to_array(std::move(found.is_untouched)),
                      effort.spent());
  });
}

struct Recovered {
  ClauseList clauses;
  HiddenCircuit circuit;
};

void bind_recovery(nb::module_& module) {
  module.def("likely_outputs", [](const FormulaIn& formula, const nb::callable& poll) {
    Effort effort = to_effort(std::nullopt, poll);
    return to_array(without_gil([&] { return likely_outputs(to_clauses(formula), effort); }));
  });
  nb::class_<Recovered>(module, "HiddenCircuit")
      .def("__init__",
           [](Recovered* self, const FormulaIn& formula, const In<std::int32_t>& order,
              const In<bool>& derivable, std::uint64_t ticks, const nb::callable& poll) {
             const Var num_vars = std::get<Var>(formula);
             Effort effort = to_effort(ticks, poll);
             new (self) Recovered(without_gil([&] {
               Recovered found{to_clauses(formula), {}};
               found.circuit = recover_circuit(found.clauses, to_literals(order, num_vars),
                                               per_variable<bool>(derivable, num_vars), effort);
               return found;
             }));
           })
      // The places of the gates' clauses and then of the needed constraints, and the outputs of the
      // former.
      .def("clauses",
           [](const Recovered& self, std::uint64_t ticks, const nb::callable& poll) {
             Effort effort = to_effort(ticks, poll);
             const auto needed = without_gil(
                 [&] { return needed_constraints(self.clauses, self.circuit, effort); });
             std::vector<std::int32_t> indices;
             std::vector<Lit> outputs;
             for (const auto& [index, output] : self.circuit.gate_clauses) {
               indices.push_back(static_cast<std::int32_t>(index));
               outputs.push_back(output);
             }
             indices.insert(indices.end(), needed.begin(), needed.end());
             return std::pair(to_array(std::move(indices)), from_literals(outputs));
           })
      .def("outputs", [](const Recovered& self) { return to_array(self.circuit.outputs); })
      .def("encode",
           [](const Recovered& self, bool negated) {
             return from_clauses(
                 without_gil([&] { return encode_side(self.clauses, self.circuit, negated); }));
           })
      .def_prop_ro("num_constraints",
                   [](const Recovered& self) { return self.circuit.constraints.size(); });
}

}  // namespace
}  // namespace bpe::border

NB_MODULE(_native, module) {
  // For all of our modules. Libraries such as PyTorch keep a user's objects until the process ends.
  nanobind::set_leak_warnings(false);
  bpe::make_gmp_throw();
  bpe::border::bind_text(module);
  bpe::border::bind_numbers(module);
  bpe::border::bind_clauses(module);
  bpe::border::bind_parities(module);
  bpe::border::bind_recovery(module);
}
