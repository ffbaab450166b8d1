#include "counter/dnnf/native/encoding.hpp"
#include "counter/dnnf/native/queries.hpp"
#include "counter/dnnf/native/text.hpp"
#include "counter/native/border.hpp"

namespace bpe::border {

void bind_dnnf(nb::module_& module) {
  nb::class_<Dnnf>(module, "Dnnf")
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

}  // namespace bpe::border

NB_MODULE(_native, module) { bpe::border::bind_dnnf(module); }
