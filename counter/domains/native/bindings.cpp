#include "counter/domains/native/search.hpp"
#include "counter/native/border.hpp"

namespace bpe::border {
namespace {

using domains::Search;
using GroupingIn = std::tuple<In<std::uint32_t>, In<std::uint64_t>, In<std::uint64_t>>;

domains::Grouping to_grouping(const GroupingIn& arrays, Var num_vars) {
  const auto& [groups, truths, values] = arrays;
  domains::Grouping grouping{per_variable<std::uint32_t>(groups, num_vars),
                             per_variable<domains::Word>(truths, num_vars),
                             {view(values).begin(), view(values).end()}};
  std::vector<unsigned> sizes(grouping.domains.size());
  for (const std::uint32_t group : grouping.groups) {
    if (++sizes.at(group) > domains::kMostValues) throw std::invalid_argument("group too large");
  }
  return grouping;
}

std::unique_ptr<Search> load(const FormulaIn& formula, const GroupingIn& groups,
                             const In<std::uint8_t>& roles, const std::vector<nb::int_>& numbers,
                             bool records, std::uint8_t path, const nb::callable& poll) {
  const Var total = std::get<Var>(formula);
  const Weights weights = to_weights(numbers, total);
  Effort effort = to_effort(std::nullopt, poll);
  return without_gil([&]() -> std::unique_ptr<Search> {
    const domains::Network network(to_clauses(formula), to_grouping(groups, total), effort);
    if (!domains::Board::fits(network)) return nullptr;
    return std::make_unique<Search>(network, per_variable<Role>(roles, total), weights, records,
                                    static_cast<VectorPath>(path), effort);
  });
}

// The ticks and the models of the whole tree, and the ticks that it took to guess them.
std::optional<std::tuple<double, double, std::uint64_t>> estimate(const Search& search,
                                                                  std::size_t sample, double most,
                                                                  std::uint64_t ticks,
                                                                  const nb::callable& poll) {
  Effort effort = to_effort(ticks, poll);
  const auto found = without_gil([&] { return search.estimate(sample, most, effort); });
  if (!found) return std::nullopt;
  return std::tuple(found->ticks, found->models, effort.spent());
}

std::size_t cut(Search& search, std::size_t wanted, const nb::callable& poll) {
  Effort effort = to_effort(std::nullopt, poll);
  return without_gil([&] { return search.cut(wanted, effort); });
}

// The yield, and the ticks that it took.
std::optional<std::tuple<nb::int_, bool, double, std::ptrdiff_t, std::uint64_t>> walk(
    Search& search, std::uint64_t ticks, const nb::callable& poll) {
  Effort effort = to_effort(ticks, poll);
  const auto found = without_gil([&] { return search.walk(effort); });
  if (!found) return std::nullopt;
  return std::tuple(from_integer(found->count), found->satisfiable, found->fraction, found->change,
                    effort.spent());
}

}  // namespace

void bind_domains(nb::module_& module) {
  nb::class_<Search>(module, "Search")
      .def("estimate", &estimate)
      .def("cut", &cut)
      .def("walk", &walk)
      .def_prop_ro("recorded_bytes",
                   [](const Search& self) { return self.trace() ? self.trace()->bytes() : 0; })
      .def("take_dnnf", [](const Search& self) {
        if (self.trace() == nullptr) throw std::invalid_argument("nothing was recorded");
        import_circuits();
        return self.trace()->take();
      });
  module.def("load", &load);
}

}  // namespace bpe::border

NB_MODULE(_native, module) { bpe::border::bind_domains(module); }
