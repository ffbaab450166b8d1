#include "bpe_core/native/border.hpp"
#include "preproc/native/addition.hpp"
#include "preproc/native/blocked.hpp"
#include "preproc/native/completion.hpp"
#include "preproc/native/eliminate.hpp"
#include "preproc/native/flips.hpp"
#include "preproc/native/gates.hpp"
#include "preproc/native/neighbourhood.hpp"
#include "preproc/native/oracle/cover.hpp"
#include "preproc/native/oracle/redundant.hpp"
#include "preproc/native/oracle/sweep.hpp"
#include "preproc/native/oracle/tabulate.hpp"
#include "preproc/native/oracle/tighten.hpp"
#include "preproc/native/probe.hpp"
#include "preproc/native/subsume.hpp"
#include "preproc/native/vivify.hpp"

namespace bpe::border {
namespace {

// What this thread's kernels have spent since Python last asked.
std::uint64_t& unreported_ticks() {
  thread_local std::uint64_t ticks = 0;
  return ticks;
}

// Runs `kernel(clauses, effort)` without the GIL.
template <class Kernel>
auto run(const FormulaIn& formula, Ticks ticks, const nb::callable& poll, Kernel kernel) {
  Effort effort = to_effort(ticks, poll);
  auto result = without_gil([&] { return kernel(to_clauses(formula), effort); });
  unreported_ticks() += effort.spent();
  return result;
}

std::vector<bool> to_mask(const In<bool>& mask, const FormulaIn& formula) {
  return per_variable<bool>(mask, std::get<Var>(formula));
}

void bind_simplification(nb::module_& module) {
  module.def("take_ticks", [] { return std::exchange(unreported_ticks(), 0); });
  module.def("subsume", [](const FormulaIn& formula, Ticks ticks, const nb::callable& poll) {
    return from_clauses(run(formula, ticks, poll, subsume));
  });
  module.def("probe", [](const FormulaIn& formula, Ticks ticks, const nb::callable& poll) {
    return from_clauses(run(formula, ticks, poll, probe));
  });
  module.def("vivify", [](const FormulaIn& formula, const In<bool>& leading, bool prefer_shortening,
                          Ticks ticks, const nb::callable& poll) {
    return from_clauses(run(formula, ticks, poll, [&](const ClauseList& clauses, Effort& effort) {
      return vivify(clauses, to_mask(leading, formula), prefer_shortening, effort);
    }));
  });
}

using SettingsIn = std::pair<In<bool>, std::uint64_t>;
using EarningsIn = std::tuple<std::uint64_t, std::uint64_t, std::uint64_t>;

OracleSettings to_settings(const SettingsIn& settings, const FormulaIn& formula) {
  return {to_mask(settings.first, formula), settings.second};
}

void bind_oracle_passes(nb::module_& module) {
  for (const auto& [name, kernel] :
       {std::pair("shorten", &shorten), std::pair("sparsify", &sparsify)}) {
    module.def(name, [kernel](const FormulaIn& formula, const In<bool>& selected,
                              const SettingsIn& settings, const EarningsIn& ticks,
                              const nb::callable& poll) {
      const Earnings earnings{std::get<0>(ticks), std::get<1>(ticks), std::get<2>(ticks)};
      auto result =
          run(formula, earnings.start, poll, [&](const ClauseList& clauses, Effort& effort) {
            return kernel(clauses, per_variable<bool>(selected, clauses.size()),
                          to_settings(settings, formula), earnings, effort);
          });
      return std::pair(to_array(std::move(result.gone)), from_clauses(result.shorter));
    });
  }
  module.def("sweep", [](const FormulaIn& formula, const SettingsIn& settings, Ticks ticks,
                         const nb::callable& poll) {
    return from_clauses(run(formula, ticks, poll, [&](const ClauseList& clauses, Effort& effort) {
      return sweep(clauses, to_settings(settings, formula), effort);
    }));
  });
  module.def("tabulate", [](const FormulaIn& formula, const In<bool>& kept, unsigned max_forks,
                            const SettingsIn& settings, Ticks ticks, const nb::callable& poll) {
    return from_clauses(run(formula, ticks, poll, [&](const ClauseList& clauses, Effort& effort) {
      return tabulate(clauses, to_mask(kept, formula), max_forks, to_settings(settings, formula),
                      effort);
    }));
  });
}

void bind_elimination(nb::module_& module) {
  nb::class_<EliminationRules>(module, "EliminationRules")
      .def(nb::init<std::uint64_t, std::int64_t, std::uint64_t, bool, bool,
                    std::optional<std::uint32_t>>(),
           nb::kw_only(), nb::arg("max_resolvents"), nb::arg("literal_growth"),
           nb::arg("clause_growth"), nb::arg("simplify_occurrences"), nb::arg("extended"),
           nb::arg("edge_growth") = nb::none());
  module.def("eliminate", [](const FormulaIn& formula, const In<bool>& candidates,
                             const EliminationRules& rules, Ticks ticks, const nb::callable& poll) {
    const auto result = run(formula, ticks, poll, [&](const ClauseList& clauses, Effort& effort) {
      return eliminate(clauses, to_mask(candidates, formula), rules, effort);
    });
    return std::pair(from_clauses(result.clauses), from_clauses(result.witnesses));
  });
  module.def("remove_blocked", [](const FormulaIn& formula, const In<bool>& hidden, Ticks ticks,
                                  const nb::callable& poll) {
    const auto result = run(formula, ticks, poll, [&](const ClauseList& clauses, Effort& effort) {
      return remove_blocked(clauses, to_mask(hidden, formula), effort);
    });
    return std::pair(from_clauses(result.clauses), from_clauses(result.witnesses));
  });
  module.def("add_variables", [](const FormulaIn& formula, std::int64_t least_gain, Ticks ticks,
                                 const nb::callable& poll) {
    const auto result = run(formula, ticks, poll, [&](const ClauseList& clauses, Effort& effort) {
      return add_variables(clauses, least_gain, effort);
    });
    return std::pair(from_clauses(result.clauses), from_clauses(result.gates));
  });
}

void bind_definability(nb::module_& module) {
  module.def("find_gated", [](const FormulaIn& formula, Ticks ticks, const nb::callable& poll) {
    return to_array(run(formula, ticks, poll, find_gated));
  });
  module.def("derive_by_gates", [](const FormulaIn& formula, const In<std::int32_t>& inputs,
                                   const In<std::int32_t>& candidates, Ticks ticks,
                                   const nb::callable& poll) {
    return from_literals(run(formula, ticks, poll, [&](const ClauseList& clauses, Effort& effort) {
      return derive_by_gates(clauses, to_literals(inputs, clauses.num_vars()),
                             to_literals(candidates, clauses.num_vars()), effort);
    }));
  });
  nb::class_<ModelWalk>(module, "ModelWalk")
      .def("__init__", [](ModelWalk* self,
                          const FormulaIn& formula) { new (self) ModelWalk(to_clauses(formula)); })
      .def("flippable", [](ModelWalk& self, const In<bool>& model) {
        return to_array(without_gil(
            [&] { return self.flippable(per_variable<bool>(model, self.num_vars())); }));
      });
  nb::class_<Neighbourhoods>(module, "Neighbourhoods")
      .def("__init__",
           [](Neighbourhoods* self, const FormulaIn& formula) {
             new (self) Neighbourhoods(to_clauses(formula));
           })
      .def("padoa_formula", [](Neighbourhoods& self, std::int32_t variable, const In<bool>& shared,
                               std::size_t max_clauses) {
        const Var centre = to_literal(variable, self.num_vars()).var();
        return from_clauses(self.padoa_formula(centre, view(shared), max_clauses));
      });
}

void bind_questions(nb::module_& module) {
  module.def("implied", [](const FormulaIn& formula, const In<bool>& wanted, bool finds_equal,
                           const SettingsIn& settings, const nb::callable& poll) {
    std::vector<bool> is_open = to_mask(wanted, formula);
    const ClauseList proven =
        run(formula, std::nullopt, poll, [&](const ClauseList& clauses, Effort& effort) {
          return implied(clauses, is_open, finds_equal, to_settings(settings, formula), effort);
        });
    return std::pair(from_clauses(proven),
                     to_array(std::vector<std::uint8_t>(is_open.begin(), is_open.end())));
  });
  module.def("needed_rows", [](const In<std::uint8_t>& values, std::size_t columns,
                               unsigned strength, const nb::callable& poll) {
    Effort effort = to_effort(std::nullopt, poll);
    return to_array(
        without_gil([&] { return needed_rows(view(values), columns, strength, effort); }));
  });
  nb::class_<Cover>(module, "Cover")
      .def("__init__",
           [](Cover* self, const FormulaIn& formula, Var columns, unsigned strength,
              const In<bool>& model, std::uint32_t seed, const nb::callable& poll) {
             const Effort effort = to_effort(std::nullopt, poll);
             without_gil([&] {
               new (self) Cover(to_clauses(formula), columns, strength, to_mask(model, formula),
                                seed, effort);
             });
           })
      .def("next",
           [](Cover& self) {
             auto values = without_gil([&] { return self.next(); });
             return values ? std::optional(to_array(std::move(*values))) : std::nullopt;
           })
      .def_prop_ro("ticks", &Cover::ticks)
      .def_prop_ro("covered", &Cover::covered)
      .def_prop_ro("missing", &Cover::missing);
}

void bind_completion(nb::module_& module) {
  nb::class_<Completion>(module, "Completion")
      .def("__init__",
           [](Completion* self, const FormulaIn& formula, const In<std::int32_t>& given,
              const In<std::int32_t>& wanted, const nb::callable& poll) {
             const Var total = std::get<Var>(formula);
             new (self) Completion(to_clauses(formula), to_literals(given, total),
                                   to_literals(wanted, total), to_effort(std::nullopt, poll));
           })
      .def("complete", [](Completion& self, const In<std::uint8_t>& rows, std::size_t count) {
        if (rows.size() != count * self.num_given())
          throw std::invalid_argument("expected whole rows");
        return to_array(without_gil([&] { return self.complete(view(rows), count); }));
      });
}

}  // namespace
}  // namespace bpe::border

NB_MODULE(_native, module) {
  bpe::border::bind_simplification(module);
  bpe::border::bind_oracle_passes(module);
  bpe::border::bind_elimination(module);
  bpe::border::bind_definability(module);
  bpe::border::bind_questions(module);
  bpe::border::bind_completion(module);
}
