// The order in which tables are multiplied, two at a time. A node is summed out as soon as one
// table has all its factors.
//
// An order of elimination gives a first tree. Simulated annealing then rotates it (Kalachev,
// Panteleev and Yung, "Multi-tensor contraction for XEB verification of quantum circuits", 2021),
// which weighs what a width does not: the sizes of the nodes, and how many large tables there are.
#pragma once

#include <cstdint>
#include <memory>
#include <random>
#include <span>
#include <vector>

#include "bpe_core/native/effort.hpp"
#include "counter/tables/native/model.hpp"

namespace bpe {

class Tree {
 public:
  // The product of a factor, if it has one, and some wide clauses.
  struct Leaf {
    std::uint32_t factor = kNone;
    std::vector<std::uint32_t> wide_clauses;
  };
  struct Label {
    Node node;
    std::uint32_t leaves;  // how many of those below the vertex hold it
  };
  // The first vertices are the leaves.
  struct Vertex {
    std::uint32_t left = kNone, right = kNone;
    std::vector<Label> labels;  // the nodes of its table, sorted
    double entries = 1, products = 0;
    // It only asks whether hidden nodes have values. All its entries are 0 or 1.
    bool is_boolean = false;

    bool is_leaf() const { return left == kNone; }
  };

  // The order has each node once, the hidden ones first.
  Tree(std::shared_ptr<const Model> model, std::span<const Node> order, Effort& effort);

  const Model& model() const { return *model_; }
  const Leaf& leaf(std::uint32_t vertex) const { return (*leaves_)[vertex]; }
  const Vertex& operator[](std::uint32_t vertex) const { return vertices_[vertex]; }
  // Children first, and of two the one that needs more memory.
  std::vector<std::uint32_t> post_order() const;
  // These are fixed in turn to each of their values, and so are in no table.
  const std::vector<Node>& sliced() const { return sliced_; }
  bool is_sliced(Node node) const { return sizes_[node] == 1; }
  double num_slices() const;
  // Of all slices, in the time of one product.
  double cost() const;
  double largest_table() const;
  // The most entries held at once.
  double peak() const { return peaks()[root()]; }

  double all_entries() const {
    double sum = 0;
    for (const Vertex& vertex : vertices_) sum += vertex.is_boolean ? 0 : vertex.entries;
    return sum;
  }

  // Until the effort has spent so many ticks, with a falling temperature.
  void anneal(double first_temperature, std::uint64_t ticks, std::uint64_t seed, Effort& effort);
  // The node of the largest table that adds the least work. False if all of those are hidden.
  bool slice();

 private:
  std::uint32_t root() const { return vertices_.size() - 1; }
  void add_leaves(const std::vector<std::uint32_t>& positions);
  std::uint32_t join_all(std::vector<std::uint32_t> vertices, bool is_boolean, Effort& effort);
  // Sets the labels, entries and products.
  void multiply(const Vertex& left, const Vertex& right, Vertex& result) const;
  void measure_all();
  std::vector<double> peaks() const;
  std::vector<std::uint32_t> heavy_vertices() const;
  void try_rotation(Vertex& parent, double temperature, std::mt19937_64& random);

  std::shared_ptr<const Model> model_;
  std::shared_ptr<const std::vector<Leaf>> leaves_;
  std::vector<Vertex> vertices_;
  // For each node: its size, or 1 if it is sliced; and how many leaves hold it.
  std::vector<double> sizes_;
  std::vector<std::uint32_t> holders_;
  std::vector<Node> sliced_;
  Vertex new_child_, new_parent_;
};

}  // namespace bpe
