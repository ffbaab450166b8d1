#include "counter/dnnf/native/queries.hpp"

namespace bpe {
namespace {

void spend_on(const mpz_class& number, Effort& effort) {
  effort.spend(4 + mpz_size(number.get_mpz_t()));
  effort.poll_if_due();
}

// Multiplies by the factors that are not 0, and returns how many are.
std::size_t multiply(mpz_class& product, Factors factors, const Values& values, Effort& effort) {
  std::size_t zeros = 0;
  for (const Factor factor : factors) {
    if (values[factor] == 0) {
      ++zeros;
    } else if (values[factor] != 1) {
      product *= values[factor];
    }
    spend_on(product, effort);
  }
  return zeros;
}

// How the root's value changes with that of each factor.
Values differentiate(const Dnnf& dnnf, const Values& values, Effort& effort) {
  Values derivatives(dnnf.end());
  derivatives[dnnf.root()] = 1;
  mpz_class product;
  mpz_class others;
  for (Factor node = dnnf.end(); node-- > dnnf.first_node();) {
    for (std::size_t which = 0; which < dnnf.num_branches(node) && derivatives[node] != 0;
         ++which) {
      const Factors factors = dnnf.branch(node, which);
      product = derivatives[node];
      const std::size_t zeros = multiply(product, factors, values, effort);
      for (const Factor factor : factors) {
        if (zeros == 0) {
          mpz_divexact(others.get_mpz_t(), product.get_mpz_t(), values[factor].get_mpz_t());
          derivatives[factor] += others;
        } else if (zeros == 1 && values[factor] == 0) {
          derivatives[factor] += product;
        }
        spend_on(product, effort);
      }
    }
    derivatives[node] = mpz_class();  // Frees its memory.
  }
  return derivatives;
}

}  // namespace

Values evaluate(const Dnnf& dnnf, const Weights& weights, Effort& effort) {
  Values values(dnnf.end());
  for (Var var = 0; var < dnnf.num_vars(); ++var) {
    for (const Lit lit : {Lit(var, false), Lit(var, true)}) {
      weights.multiply_by_literal(values[lit.code()] = 1, lit);
    }
    weights.multiply_by_free(values[dnnf.free(var)] = 1, var);
  }
  mpz_class product;
  for (Factor node = dnnf.first_node(); node < dnnf.end(); ++node) {
    for (std::size_t which = 0; which < dnnf.num_branches(node); ++which) {
      product = 1;
      if (multiply(product, dnnf.branch(node, which), values, effort) == 0) values[node] += product;
    }
  }
  return values;
}

mpz_class count_models(const Dnnf& dnnf, const Weights& weights, Effort& effort) {
  return evaluate(dnnf, weights, effort).back();
}

Marginals count_marginals(const Dnnf& dnnf, const Weights& weights, Effort& effort) {
  const Values values = evaluate(dnnf, weights, effort);
  const Values derivatives = differentiate(dnnf, values, effort);
  Marginals marginals{values.back(), {}};
  for (Var var = 0; var < dnnf.num_vars(); ++var) {
    const Factor literal = Lit(var, false).code();
    marginals.positive.emplace_back(values[literal] *
                                    (derivatives[literal] + derivatives[dnnf.free(var)]));
    spend_on(marginals.positive.back(), effort);
  }
  return marginals;
}

}  // namespace bpe
