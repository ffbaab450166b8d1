// A circuit under weights from 0 up, in rounded numbers: its marginals, and its top-down pass.
#pragma once

#include <optional>
#include <vector>

#include "counter/dnnf/native/queries.hpp"
#include "counter/native/descent.hpp"
#include "counter/native/marginals.hpp"

namespace bpe {

class Evaluation final : public Descent {
 public:
  // The variables past those of the circuit are free. The circuit must outlive it.
  Evaluation(const Dnnf& dnnf, Weights weights, Var num_vars, bool takes_largest, Effort& effort);

  Var num_vars() const override { return num_vars_; }
  bool has_weight() const override { return has_weight_; }
  void descend(Picker& picker, std::span<std::uint8_t> row, Effort& effort) override;
  // For the variables of the circuit.
  std::vector<Split<Wide>> splits(Effort& effort) const;

 private:
  std::span<const Wide> terms_of(Factor node) const {
    return std::span(terms_).subspan(dnnf_.first_branch(node), dnnf_.num_branches(node));
  }
  bool pick_value(Picker& picker, Var var) const;
  std::vector<mpq_class> exact_terms(Factor node, Effort& effort);

  const Dnnf& dnnf_;
  Weights weights_;
  Var num_vars_;
  bool has_weight_ = true;
  // By literal, and by branch.
  std::vector<Wide> literals_, terms_;
  std::optional<Values> exact_values_;
  std::vector<Factor> pending_;
};

}  // namespace bpe
