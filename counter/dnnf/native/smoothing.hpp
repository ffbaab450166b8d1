// Checks that another compiler's graph is a decision-DNNF, and makes it smooth.
#pragma once

#include <cstdint>

#include "bpe_core/native/effort.hpp"
#include "counter/dnnf/native/nnf_parser.hpp"
#include "counter/native/dnnf.hpp"

namespace bpe {

// Throws std::invalid_argument with the cause, and leaves in `line` that of the node at fault.
Dnnf smooth_circuit(const NnfGraph& graph, std::uint64_t& line, Effort& effort);

}  // namespace bpe
