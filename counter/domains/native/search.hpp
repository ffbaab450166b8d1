// Visits every model of a network, depth first, without learning and without a cache.
//
// Each step depends on the state alone. So the tree can be cut into subtrees that are walked in any
// order, and a sample of it tells what the whole will cost. A cache would end that, and it has
// next to no hits on colourings.
#pragma once

#include <gmpxx.h>

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "bpe_core/native/vectors.hpp"
#include "counter/domains/native/board.hpp"
#include "counter/domains/native/projections.hpp"
#include "counter/domains/native/trace.hpp"
#include "counter/native/weights.hpp"

namespace bpe::domains {

class Search {
 public:
  // The network must fit a board. A search that `records` is for one thread.
  Search(const Network& network, std::span<const Role> roles, const Weights& weights, bool records,
         VectorPath path, Effort& effort);

  // Null unless it records.
  Trace* trace() const { return trace_.get(); }

  struct Estimate {
    double ticks = 0;
    double models = 0;
  };
  // Follows so many random nodes from level to level (Rubinstein's stochastic enumeration, after
  // Knuth). Nothing once the ticks are seen to be above `most`, or if the effort runs out.
  std::optional<Estimate> estimate(std::size_t sample, double most, Effort& effort) const;

  // Cuts the tree into about so many subtrees, in a random order, and returns their number.
  std::size_t cut(std::size_t wanted, Effort& effort);

  struct Yield {
    mpz_class count;
    bool satisfiable = false;
    // The fraction of the tree that it stands for, if all subtrees of the cut are taken as equal.
    double fraction = 0;
    // How many subtrees it has opened, less the one that it took.
    std::ptrdiff_t change = 0;
  };
  // Walks the next subtree, if there is one. What is left of it when the effort runs out becomes
  // new subtrees. Threads may do so side by side.
  std::optional<Yield> walk(Effort& effort);

 private:
  template <class Steps>
  friend class Walk;

  struct Node {
    State state;
    std::vector<Value> trail;
    double fraction = 0;
  };

  template <class Work>
  auto with_moves(Work work) const;
  // Appends the children that are not refuted. False if the node is a model.
  bool expand(const Node& node, std::vector<Node>& children, Effort& effort) const;

  Board board_;
  VectorPath path_;
  std::vector<mpz_class> weights_;            // by value; none if all are 1
  std::unique_ptr<Projections> projections_;  // null without hidden variables
  std::unique_ptr<Trace> trace_;
  std::uint64_t ticks_per_model_ = 0;
  std::vector<Node> root_;  // none if propagation refutes it
  std::mutex mutex_;
  std::vector<Node> subtrees_;
};

}  // namespace bpe::domains
