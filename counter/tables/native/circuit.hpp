// The tree of contractions as a circuit: each entry of a table becomes a node (Darwiche, 2003).
#pragma once

#include <optional>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "counter/native/dnnf.hpp"
#include "counter/tables/native/program.hpp"

namespace bpe {

// Over the `counted` variables. None if it outgrows the memory. The program has one slice, and its
// model has an origin.
std::optional<Dnnf> circuit_of(const Program& program, const std::vector<bool>& counted,
                               std::size_t most_bytes, Effort& effort);

}  // namespace bpe
