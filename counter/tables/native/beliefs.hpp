// Marginals by a pass back through the tables (Darwiche, Journal of the ACM 50, 2003).
#pragma once

#include <optional>
#include <vector>

#include "counter/native/marginals.hpp"
#include "counter/tables/native/walks.hpp"

namespace bpe {

// The factors whose cells tell the marginals of the `wanted` variables, none of which is hidden.
std::vector<bool> factors_for(const Model& model, const std::vector<bool>& wanted);

// The program must go back to those factors. Nothing if the count is 0.
std::optional<std::vector<Split<Wide>>> rounded_splits(const Program& program, VectorPath path,
                                                       Effort& effort);
std::optional<std::vector<Split<mpq_class>>> exact_splits(const Program& program,
                                                          const WholeFactors& factors,
                                                          Effort& effort);

}  // namespace bpe
