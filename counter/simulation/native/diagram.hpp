// From a truth table to its ordered decision diagram, as a circuit.
#pragma once

#include <optional>
#include <span>

#include "bpe_core/native/effort.hpp"
#include "counter/native/dnnf.hpp"
#include "counter/simulation/native/block.hpp"

namespace bpe::simulation {

// The number of a lane, counted through all blocks, has the values of `order` from its highest bit
// down, and 0 in any bits below them. Nothing if the diagram takes more memory.
std::optional<Dnnf> diagram_of(std::span<const Block> table, std::span<const Var> order,
                               Var num_vars, std::size_t most_bytes, Effort& effort);

}  // namespace bpe::simulation
