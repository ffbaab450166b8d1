#include "counter/diagrams/native/and_graph.hpp"

#include <algorithm>
#include <array>
#include <ranges>
#include <utility>

namespace bpe {

AndGraph::AndGraph(const ClauseList& clauses, Literals outputs, std::vector<bool> hidden,
                   bool is_whole, Effort& effort)
    : hidden_(std::move(hidden)), vertices_(clauses.num_vars()) {
  const auto walk_anew = [&] {
    walk();
    effort.spend(10 * clauses.num_literals());
    effort.poll_if_due();
  };
  read(clauses, outputs);
  walk_anew();
  merge_nested();
  walk_anew();
  for (const Var gate : gates_) group_independent(gate);
  walk_anew();
  mark_modules(is_whole);
}

Lit AndGraph::add_gate(std::vector<Lit> children) {
  if (children.size() == 1) return children[0];
  vertices_.push_back({.children = std::move(children)});
  return {size() - 1, false};
}

void AndGraph::read(const ClauseList& clauses, Literals outputs) {
  std::vector<Lit> images(num_variables());
  for (Var var = 0; var < num_variables(); ++var) images[var] = Lit(var, false);
  // Without the literal of that variable.
  const auto clause_gate = [&](std::size_t index, Var without) {
    std::vector<Lit> falsifying;
    for (const Lit lit : clauses[index]) {
      const Lit image = images[lit.var()];
      if (lit.var() != without) falsifying.push_back(lit.negative() ? image : ~image);
    }
    return ~add_gate(std::move(falsifying));
  };
  for (const auto& [forced, own] : read_gates(outputs)) {
    std::vector<Lit> satisfied;
    satisfied.reserve(own.size());
    for (const std::size_t index : own) satisfied.push_back(clause_gate(index, forced.var()));
    const Lit unforced = add_gate(std::move(satisfied));
    images[forced.var()] = forced.negative() ? unforced : ~unforced;
  }
  std::vector<Lit> constraints;
  for (std::size_t index = outputs.size(); index < clauses.size(); ++index) {
    constraints.push_back(clause_gate(index, num_variables()));
  }
  root_ = size();
  vertices_.push_back({.children = std::move(constraints)});
}

void AndGraph::walk() {
  for (Vertex& vertex : vertices_) vertex.parents = vertex.signs = 0;
  stays_.assign(size(), {});
  meetings_.assign(size(), {});
  gates_.clear();
  std::uint32_t date = 0;
  std::vector<std::pair<Var, std::size_t>> stack{{root_, 0}};
  while (!stack.empty()) {
    auto& [gate, next] = stack.back();
    if (next == vertices_[gate].children.size()) {
      stays_[gate].last = meetings_[gate].last = ++date;
      gates_.push_back(gate);
      stack.pop_back();
      continue;
    }
    const Var child = vertices_[gate].children[next++].var();
    meetings_[child].last = ++date;
    if (vertices_[child].parents++ > 0) continue;
    stays_[child].first = meetings_[child].first = date;
    if (!is_input(child)) stack.emplace_back(child, 0);
  }
  for (const Var gate : gates_) {
    for (const Lit child : vertices_[gate].children) {
      meetings_[gate].first = std::min(meetings_[gate].first, meetings_[child.var()].first);
      meetings_[gate].last = std::max(meetings_[gate].last, meetings_[child.var()].last);
    }
  }
  vertices_[root_].signs = kRising;
  for (const Var gate : gates_ | std::views::reverse) {
    const std::uint8_t signs = vertices_[gate].signs;
    const std::uint8_t opposite = has_both_signs(gate) ? signs : kRising + kFalling - signs;
    for (const Lit child : vertices_[gate].children) {
      vertices_[child.var()].signs |= child.negative() ? opposite : signs;
    }
  }
}

void AndGraph::merge_nested() {
  for (const Var gate : gates_ | std::views::reverse) {
    std::vector<Lit> waiting = std::exchange(vertices_[gate].children, {});
    std::vector<Lit>& children = vertices_[gate].children;
    while (!waiting.empty()) {
      const Lit child = waiting.back();
      waiting.pop_back();
      Vertex& inner = vertices_[child.var()];
      if (child.negative() || is_input(child.var()) || inner.parents > 1) {
        children.push_back(child);
      } else {
        std::ranges::copy(std::exchange(inner.children, {}), std::back_inserter(waiting));
      }
    }
    std::ranges::reverse(children);
  }
}

void AndGraph::group_independent(Var gate) {
  std::vector<Lit> children = vertices_[gate].children;
  std::ranges::stable_sort(children, {}, [&](Lit child) { return meetings_[child.var()].first; });
  std::vector<Lit> tied;
  std::vector<Lit> independent;
  for (auto first = children.begin(), end = first; first != children.end(); first = end) {
    Dates span = meetings_[first->var()];
    for (; end != children.end() && meetings_[end->var()].first <= span.last; ++end) {
      span.last = std::max(span.last, meetings_[end->var()].last);
    }
    if (first == children.begin() && end == children.end()) return;
    if (stays_[gate].holds(span)) {
      independent.push_back(add_gate({first, end}));
    } else {
      tied.insert(tied.end(), first, end);
    }
  }
  if (independent.empty()) return;
  if (tied.empty()) {
    vertices_[gate].children = std::move(independent);
    return;
  }
  tied.push_back(add_gate(std::move(independent)));
  vertices_[gate].children = std::move(tied);
}

// Hidden inputs are forgotten in their module, for which the root must depend on it in one sign.
void AndGraph::mark_modules(bool is_whole) {
  std::vector<bool> hides(size());
  for (Var var = 0; var < num_variables(); ++var) hides[var] = is_hidden(var) && !is_pure(var);
  for (const Var gate : gates_) {
    Vertex& vertex = vertices_[gate];
    const auto is_inside = [&](Lit child) { return stays_[gate].holds(meetings_[child.var()]); };
    hides[gate] = std::ranges::any_of(vertex.children, [&](Lit lit) { return hides[lit.var()]; });
    vertex.is_module = (!is_whole || gate == root_) &&
                       std::ranges::all_of(vertex.children, is_inside) &&
                       !(hides[gate] && has_both_signs(gate));
    if (vertex.is_module) {
      hides[gate] = false;
      continue;
    }
    for (const Lit child : vertex.children) {
      vertex.depth = std::max(vertex.depth, vertices_[child.var()].depth + 1);
      vertex.ways += vertices_[child.var()].ways;
    }
  }
}

}  // namespace bpe
