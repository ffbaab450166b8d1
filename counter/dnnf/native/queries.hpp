// Weighted counts on a circuit, and all marginals from its derivatives (Darwiche, 2003).
//
// Half an answer is of no use, so only a poll that throws ends these passes.
#pragma once

#include <gmpxx.h>

#include <vector>

#include "bpe_core/native/effort.hpp"
#include "counter/native/dnnf.hpp"
#include "counter/native/weights.hpp"

namespace bpe {

using Values = std::vector<mpz_class>;  // by factor

Values evaluate(const Dnnf& dnnf, const Weights& weights, Effort& effort);
mpz_class count_models(const Dnnf& dnnf, const Weights& weights, Effort& effort);

struct Marginals {
  mpz_class count;
  std::vector<mpz_class> positive;  // by variable: the count of the models in which it is true
};
Marginals count_marginals(const Dnnf& dnnf, const Weights& weights, Effort& effort);

}  // namespace bpe
