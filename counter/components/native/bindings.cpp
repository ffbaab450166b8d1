#include "counter/components/native/search.hpp"
#include "counter/components/native/small/lanes.hpp"
#include "counter/native/border.hpp"

namespace bpe::border {
namespace {

std::vector<Key> to_keys(std::span<const std::uint64_t> words) {
  std::vector<Key> keys(words.size() / 2);
  for (std::size_t index = 0; index < keys.size(); ++index) {
    keys[index] = {words[2 * index], words[(2 * index) + 1]};
  }
  return keys;
}

using SmallLimitsIn =
    std::tuple<unsigned, std::uint64_t, unsigned, std::uint64_t, std::size_t, std::uint8_t, bool>;

small::Limits to_small_limits(const SmallLimitsIn& limits) {
  const auto [variables, entries, lanes, ticks, bytes, path, may_round] = limits;
  if (variables > small::kMaxVariables || lanes > small::kLaneBits) {
    throw std::invalid_argument("too many variables for the small search");
  }
  return {variables, entries, lanes, ticks, bytes, static_cast<VectorPath>(path), may_round};
}

}  // namespace

void bind_component_search(nb::module_& module) {
  nb::class_<SharedCount>(module, "SharedCount")
      .def("__init__",
           [](SharedCount* self, Var num_vars, const In<std::uint64_t>& entropy,
              std::size_t cache_bytes, std::size_t threads, std::size_t spare_tasks) {
             new (self)
                 SharedCount(num_vars, to_keys(view(entropy)), cache_bytes, threads, spare_tasks);
           })
      .def_prop_ro("answer",
                   [](SharedCount& self) -> std::optional<std::tuple<nb::int_, bool, nb::int_>> {
                     const std::optional<Tally> tally = self.answer();
                     if (!tally) return std::nullopt;
                     return std::tuple(from_integer(tally->count.real()), tally->satisfiable,
                                       from_integer(tally->count.imag()));
                   })
      .def_prop_ro("evictions", [](SharedCount& self) { return self.cache().evictions(); });

  nb::class_<ComponentSearch>(module, "ComponentSearch")
      .def(
          "__init__",
          [](ComponentSearch* self, SharedCount& shared, const FormulaIn& formula,
             const In<std::uint8_t>& roles, const std::vector<nb::int_>& weights,
             const std::vector<nb::int_>& imaginary, const In<double>& priorities,
             std::size_t learnt_clauses, const SmallLimitsIn& small, const nb::callable& poll) {
            const Var num_vars = std::get<Var>(formula);
            if (num_vars != shared.num_vars())
              throw std::invalid_argument("another formula's count");
            if (imaginary.size() > weights.size()) throw std::invalid_argument("no real parts");
            new (self)
                ComponentSearch(shared, to_clauses(formula), per_variable<Role>(roles, num_vars),
                                {to_weights(weights, num_vars), to_weights(imaginary, num_vars)},
                                per_variable<double>(priorities, num_vars), learnt_clauses,
                                to_small_limits(small), to_effort(std::nullopt, poll));
          },
          nb::keep_alive<1, 2>())
      .def("run", &ComponentSearch::run, nb::call_guard<nb::gil_scoped_release>())
      .def("start_recording", &ComponentSearch::start_recording)
      .def("start_logging", &ComponentSearch::start_logging)
      .def("take_log",
           [](ComponentSearch& self) {
             const std::string text = self.logbook() == nullptr ? "" : self.logbook()->take_text();
             return nb::bytes(text.data(), text.size());
           })
      .def("take_dnnf",
           [](ComponentSearch& self) {
             if (self.recorded() == nullptr) throw std::invalid_argument("nothing was recorded");
             import_circuits();
             return std::exchange(*self.recorded(), Dnnf(self.num_vars()));
           })
      .def_prop_ro("recorded_bytes",
                   [](ComponentSearch& self) {
                     return self.recorded() == nullptr ? 0 : self.recorded()->bytes();
                   })
      .def("fork",
           [](ComponentSearch& self, const In<std::int32_t>& cube) {
             const auto fork = self.fork(to_literals(cube, self.num_vars()));
             return fork ? std::optional(std::pair(fork->variable + 1, fork->size)) : std::nullopt;
           })
      .def_prop_ro("has_task", &ComponentSearch::has_task)
      .def_prop_ro("ticks", &ComponentSearch::ticks)
      .def_prop_ro("decisions", &ComponentSearch::decisions)
      .def_prop_ro("conflicts", &ComponentSearch::conflicts)
      .def_prop_ro("cache_hits", &ComponentSearch::cache_hits);
}

}  // namespace bpe::border

NB_MODULE(_native, module) { bpe::border::bind_component_search(module); }
