#include "counter/tables/native/tree.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <ranges>
#include <utility>

namespace bpe {
namespace {

// In the time of one product: a step before its first entry; an entry of a leaf; and writing and
// reading an entry of a table that fits into the cache, or does not.
constexpr double kStepCost = 800, kLeafCost = 8, kNearCost = 1.5, kFarCost = 7;
// Its tables have few zeros to skip, and take a further pass.
constexpr double kCostOfBoolean = 2.5;
constexpr double kEntriesInCache = 1U << 18U;

// Annealing leaves alone the vertices that cost less than this fraction of the dearest.
constexpr double kLeastFraction = 1e-4;
constexpr double kLastTemperature = 0.02;
constexpr int kTemperatures = 50;

double cost_of(const Tree::Vertex& vertex) {
  if (vertex.is_leaf()) return kStepCost / 2 + (kLeafCost * vertex.entries);
  const double each = vertex.entries > kEntriesInCache ? kFarCost : kNearCost;
  const double work = vertex.products + (each * vertex.entries);
  return kStepCost + (vertex.is_boolean ? kCostOfBoolean * work : work);
}

}  // namespace

Tree::Tree(std::shared_ptr<const Model> model, std::span<const Node> order, Effort& effort)
    : model_(std::move(model)),
      sizes_(model_->sizes.begin(), model_->sizes.end()),
      holders_(order.size()) {
  const auto end = static_cast<std::uint32_t>(order.size());
  std::vector<std::uint32_t> positions(end);
  for (std::uint32_t position = 0; position < end; ++position)
    positions[order[position]] = position;
  add_leaves(positions);
  std::vector<std::vector<std::uint32_t>> buckets(end + 1);
  const auto put = [&](std::uint32_t vertex, std::uint32_t from) {
    std::uint32_t first = end;
    for (const Label label : vertices_[vertex].labels) {
      if (positions[label.node] >= from) first = std::min(first, positions[label.node]);
    }
    buckets[first].push_back(vertex);
  };
  for (std::uint32_t vertex = 0; vertex < vertices_.size(); ++vertex) put(vertex, 0);
  vertices_.reserve(2 * vertices_.size());
  for (std::uint32_t position = 0; position < end; ++position) {
    if (buckets[position].empty()) continue;
    const bool is_hidden = model_->hidden[order[position]] != 0;
    put(join_all(std::move(buckets[position]), is_hidden, effort), position + 1);
  }
  join_all(std::move(buckets[end]), false, effort);
}

void Tree::add_leaves(const std::vector<std::uint32_t>& positions) {
  std::vector<Leaf> leaves;
  std::vector<bool> is_beside_no_hidden(positions.size());
  const auto add_leaf = [&](Leaf leaf, std::span<const Node> scope) {
    leaves.push_back(std::move(leaf));
    Vertex& vertex = vertices_.emplace_back();
    const bool hides = std::ranges::any_of(scope, [&](Node n) { return model_->hidden[n] != 0; });
    for (const Node node : scope) {
      vertex.labels.push_back({node, 1});
      vertex.entries *= sizes_[node];
      ++holders_[node];
      if (!hides) is_beside_no_hidden[node] = true;
    }
  };
  for (std::uint32_t factor = 0; factor < model_->factors.size(); ++factor) {
    add_leaf({factor, {}}, model_->factors[factor].scope);
  }
  // Wide clauses cost next to nothing in a table that they share.
  std::vector<std::vector<std::uint32_t>> by_first(positions.size());
  for (std::uint32_t index = 0; index < model_->wide_clauses.size(); ++index) {
    const auto position = [&](const Side& side) { return positions[side.node]; };
    by_first[std::ranges::min(model_->wide_clauses[index], {}, position).node].push_back(index);
  }
  for (std::vector<std::uint32_t>& clauses : by_first) {
    std::vector<Node> scope;
    for (const std::uint32_t index : clauses) {
      for (const Side& side : model_->wide_clauses[index]) scope.push_back(side.node);
    }
    std::ranges::sort(scope);
    scope.erase(std::ranges::unique(scope).begin(), scope.end());
    if (!clauses.empty()) add_leaf({kNone, std::move(clauses)}, scope);
  }
  // Tables of ones see to it that Boolean vertices sum out all hidden nodes, and no others.
  for (Node node = 0; node < positions.size(); ++node) {
    const bool is_hidden = model_->hidden[node] != 0;
    while (is_hidden ? holders_[node] < 2 : !is_beside_no_hidden[node]) add_leaf({}, {&node, 1});
  }
  add_leaf({}, {});
  leaves_ = std::make_shared<const std::vector<Leaf>>(std::move(leaves));
}

// The two smallest first.
std::uint32_t Tree::join_all(std::vector<std::uint32_t> vertices, bool is_boolean, Effort& effort) {
  const auto entries = [&](std::uint32_t vertex) { return vertices_[vertex].entries; };
  std::ranges::make_heap(vertices, std::greater(), entries);
  while (vertices.size() > 1) {
    Vertex joined{.labels = {}, .is_boolean = is_boolean};
    for (std::uint32_t* child : {&joined.left, &joined.right}) {
      std::ranges::pop_heap(vertices, std::greater(), entries);
      *child = vertices.back();
      vertices.pop_back();
    }
    multiply(vertices_[joined.left], vertices_[joined.right], joined);
    effort.spend(60 + joined.labels.size());
    effort.poll_if_due();
    vertices.push_back(vertices_.size());
    vertices_.push_back(std::move(joined));
    std::ranges::push_heap(vertices, std::greater(), entries);
  }
  return vertices[0];
}

void Tree::multiply(const Vertex& left, const Vertex& right, Vertex& result) const {
  result.labels.resize(left.labels.size() + right.labels.size());
  std::size_t kept = 0;
  double entries = 1;
  double terms = 1;
  for (std::size_t l = 0, r = 0; l < left.labels.size() || r < right.labels.size();) {
    const Label one = l < left.labels.size() ? left.labels[l] : Label{kNone, 0};
    const Label other = r < right.labels.size() ? right.labels[r] : Label{kNone, 0};
    const Node node = std::min(one.node, other.node);
    const auto in_one = static_cast<std::uint32_t>(one.node == node);
    const auto in_other = static_cast<std::uint32_t>(other.node == node);
    const std::uint32_t leaves = (in_one * one.leaves) + (in_other * other.leaves);
    l += in_one;
    r += in_other;
    if (leaves == holders_[node]) {
      terms *= sizes_[node];
      continue;
    }
    result.labels[kept++] = {node, leaves};
    entries *= sizes_[node];
  }
  result.labels.resize(kept);
  result.entries = entries;
  result.products = entries * terms;
}

std::vector<double> Tree::peaks() const {
  std::vector<std::uint32_t> parents_first{root()};
  for (std::size_t next = 0; next < parents_first.size(); ++next) {
    const Vertex& vertex = vertices_[parents_first[next]];
    if (!vertex.is_leaf()) parents_first.insert(parents_first.end(), {vertex.left, vertex.right});
  }
  std::vector<double> peaks(vertices_.size());
  for (const std::uint32_t index : parents_first | std::views::reverse) {
    const Vertex& vertex = vertices_[index];
    peaks[index] = vertex.entries;
    if (vertex.is_leaf()) continue;
    const double left = vertices_[vertex.left].entries;
    const double right = vertices_[vertex.right].entries;
    const double before = std::min(std::max(peaks[vertex.left], left + peaks[vertex.right]),
                                   std::max(peaks[vertex.right], right + peaks[vertex.left]));
    peaks[index] = std::max(before, left + right + vertex.entries);
  }
  return peaks;
}

std::vector<std::uint32_t> Tree::post_order() const {
  const std::vector<double> peak = peaks();
  const auto passing = [&](std::uint32_t index) { return peak[index] - vertices_[index].entries; };
  std::vector<std::uint32_t> order;
  for (std::vector<std::uint32_t> stack{root()}; !stack.empty();) {
    const Vertex& vertex = vertices_[order.emplace_back(stack.back())];
    stack.pop_back();
    if (vertex.is_leaf()) continue;
    const bool is_left_first = passing(vertex.left) >= passing(vertex.right);
    stack.push_back(is_left_first ? vertex.left : vertex.right);
    stack.push_back(is_left_first ? vertex.right : vertex.left);
  }
  std::ranges::reverse(order);
  return order;
}

double Tree::num_slices() const {
  double slices = 1;
  for (const Node node : sliced_) slices *= model_->sizes[node];
  return slices;
}

double Tree::cost() const {
  double total = 0;
  for (const Vertex& vertex : vertices_) total += cost_of(vertex);
  return total * num_slices();
}

double Tree::largest_table() const {
  return std::ranges::max_element(vertices_, {}, &Vertex::entries)->entries;
}

std::vector<std::uint32_t> Tree::heavy_vertices() const {
  const double least = kLeastFraction * cost_of(*std::ranges::max_element(vertices_, {}, cost_of));
  std::vector<std::uint32_t> heavy;
  for (std::uint32_t index = leaves_->size(); index < vertices_.size(); ++index) {
    if (cost_of(vertices_[index]) >= least) heavy.push_back(index);
  }
  return heavy;
}

// From ((kept, moved), uncle) to ((kept, uncle), moved).
void Tree::try_rotation(Vertex& parent, double temperature, std::mt19937_64& random) {
  const std::uint64_t bits = random();
  const auto can_turn = [&](std::uint32_t child) {
    return !vertices_[child].is_leaf() && vertices_[child].is_boolean == parent.is_boolean;
  };
  if (!can_turn(parent.left) || ((bits & 1U) != 0 && can_turn(parent.right))) {
    std::swap(parent.left, parent.right);
  }
  if (!can_turn(parent.left)) return;
  Vertex& child = vertices_[parent.left];
  if ((bits & 2U) != 0) std::swap(child.left, child.right);
  new_child_.left = child.left;
  new_child_.right = parent.right;
  new_parent_.left = parent.left;
  new_parent_.right = child.right;
  new_child_.is_boolean = new_parent_.is_boolean = child.is_boolean;
  multiply(vertices_[child.left], vertices_[parent.right], new_child_);
  const double before = cost_of(child) + cost_of(parent);
  const double chance = static_cast<double>((bits >> 11U) + 1) * 0x1p-53;
  const double allowed = (before * std::pow(chance, -temperature)) - cost_of(new_child_);
  if (allowed < parent.entries) return;
  multiply(new_child_, vertices_[child.right], new_parent_);
  if (allowed < cost_of(new_parent_)) return;
  std::swap(child, new_child_);
  parent.right = new_parent_.right;
  parent.products = new_parent_.products;
}

void Tree::anneal(double first_temperature, std::uint64_t ticks, std::uint64_t seed,
                  Effort& effort) {
  std::mt19937_64 random(seed);
  const std::uint64_t start = effort.spent();
  for (int round = 1; round <= kTemperatures; ++round) {
    const double done = static_cast<double>(round) / kTemperatures;
    const double temperature =
        first_temperature * std::pow(kLastTemperature / first_temperature, done);
    const std::uint64_t end = start + (ticks / kTemperatures * round);
    if (effort.spent() >= end) continue;
    const std::vector<std::uint32_t> heavy = heavy_vertices();
    effort.spend(vertices_.size());
    while (effort.spent() < end && !heavy.empty()) {
      for (const std::uint32_t index : heavy) {
        try_rotation(vertices_[index], temperature, random);
        effort.spend(12 + vertices_[index].labels.size());
      }
      effort.poll_if_due();
    }
  }
}

bool Tree::slice() {
  // What the vertices cost that hold each node.
  std::vector<double> shares(sizes_.size());
  std::vector<const Vertex*> last_seen(sizes_.size());
  double total = 0;
  for (const Vertex& vertex : vertices_) {
    total += cost_of(vertex);
    const auto add = [&](const Vertex& holder) {
      for (const auto [node, leaves] : holder.labels) {
        if (std::exchange(last_seen[node], &vertex) != &vertex) shares[node] += cost_of(vertex);
      }
    };
    add(vertex.is_leaf() ? vertex : vertices_[vertex.left]);
    add(vertex.is_leaf() ? vertex : vertices_[vertex.right]);
  }
  const auto overhead = [&](Node node) {
    return std::log1p((sizes_[node] - 1) * (1 - (shares[node] / total))) / std::log(sizes_[node]);
  };
  Node best = kNone;
  for (const auto [node, leaves] :
       std::ranges::max_element(vertices_, {}, &Vertex::entries)->labels) {
    if (model_->hidden[node] != 0 || is_sliced(node)) continue;
    if (best == kNone || overhead(node) < overhead(best)) best = node;
  }
  if (best == kNone) return false;
  sliced_.push_back(best);
  sizes_[best] = 1;
  measure_all();
  return true;
}

void Tree::measure_all() {
  for (Vertex& vertex : vertices_) {
    if (!vertex.is_leaf()) multiply(vertices_[vertex.left], vertices_[vertex.right], vertex);
    vertex.entries = 1;
    for (const Label label : vertex.labels) vertex.entries *= sizes_[label.node];
  }
}

}  // namespace bpe
