#include "bpe_core/native/border.hpp"
#include "bpe_core/native/dimacs_scanner.hpp"
#include "bpe_core/native/disjoint_sets.hpp"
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
}

}  // namespace
}  // namespace bpe::border

NB_MODULE(_native, module) {
  bpe::border::bind_text(module);
  bpe::border::bind_numbers(module);
  bpe::border::bind_clauses(module);
}
