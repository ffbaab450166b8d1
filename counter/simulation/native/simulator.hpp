// Runs a program on blocks, and adds up the weights of the lanes that are models (Meng and others,
// VACSEM, DATE 2024).
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "bpe_core/native/vectors.hpp"
#include "counter/native/dnnf.hpp"
#include "counter/native/weights.hpp"
#include "counter/simulation/native/block.hpp"

namespace bpe::simulation {

struct Sums {
  bool is_satisfiable = false;
  // The count, and then the count with each watched variable true.
  std::vector<mpz_class> counts;
};

class Simulator {
 public:
  // The `watched` variables must be functions of the shown inputs.
  Simulator(const Circuit& circuit, const std::vector<bool>& shown, Weights weights,
            Literals watched, VectorPath path);

  // One for each assignment to the shown outer inputs, with the outermost as its highest bit.
  std::uint64_t num_blocks() const { return std::uint64_t{1} << num_shown_outer_; }
  // If no block ends early.
  double ticks_in_all() const;

  // Several threads may do so at once.
  Sums run(std::uint64_t first, std::uint64_t end, Effort& effort);

  // From now on the models are kept, as a block each.
  void keep_models() { models_.resize(num_blocks()); }
  // Once all blocks have run: their ordered decision diagram, unless it takes more memory.
  std::optional<Dnnf> to_dnnf(std::size_t most_bytes, Effort& effort) const;

 private:
  template <class Isa>
  class Run;

  void tabulate_lane_weights();
  Var variable(Var input) const { return inputs_[input].var(); }

  // The lanes in which no hidden input is true, and which stand for the others.
  Block counted_lanes_ = Block::of(true);
  std::vector<Lit> inputs_;
  Weights weights_;
  Program program_;
  Var num_vars_;
  unsigned num_shown_outer_ = 0, num_shown_lanes_ = 0;
  VectorPath path_;
  // For each byte of a block and each of its values, the weight of those lanes. None without
  // weights.
  std::vector<mpz_class> byte_weights_;
  std::vector<Block> models_;
};

}  // namespace bpe::simulation
