#include "counter/diagrams/native/outputs.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

namespace bpe {

Outputs::Outputs(const Builder& built, ClauseList clauses, Literals outputs,
                 std::vector<bool> wanted, Effort effort)
    : built_(built),
      clauses_(std::move(clauses)),
      wanted_(std::move(wanted)),
      is_tied_(wanted_.size()),
      effort_(std::move(effort)),
      gates_(wanted_.size()),
      edges_(built.circuit().size() + built.forest().size(), kTrue) {
  for (Gate& gate : read_gates(outputs)) {
    due_.push_back(gate.forced.var());
    gates_[due_.back()] = std::move(gate);
  }
  place_inputs();
  effort_.spend(10 * clauses_.num_literals());
}

// Also leaves in `due_` only the gates that are needed, each after its inputs.
void Outputs::place_inputs() {
  const AndGraph& circuit = built_.circuit();
  const Layout& layout = built_.layout();
  const Var head = circuit.num_variables();
  std::vector<Var> followers(head + 1, head);
  std::vector<bool> is_met(head);
  Var last = head;
  const auto place = [&](Var input) {
    if (!is_met[input]) followers[input] = std::exchange(followers[last], input);
    is_met[last = input] = true;
  };
  std::vector<std::span<const Var>> leaves(circuit.size());
  Var first_level = 0;
  for (const auto [gate, end_level] : layout.modules) {
    leaves[gate] = std::span(layout.leaves).first(end_level).subspan(first_level);
    first_level = end_level;
  }
  for (std::vector<Var> stack{circuit.gates().back()}; !stack.empty();) {
    const Var vertex = stack.back();
    stack.pop_back();
    stack.insert(stack.end(), leaves[vertex].rbegin(), leaves[vertex].rend());
    if (circuit.is_input(vertex) && !circuit.is_hidden(vertex)) place(vertex);
  }
  is_tied_ = is_met;
  std::vector<Var> stack(due_.begin(), due_.end());
  std::vector<bool> is_gate(head);
  for (const Var var : due_) is_gate[var] = true;
  for (Var var = 0; var < head; ++var) {
    if (!is_gate[var]) stack.push_back(var);
  }
  std::ranges::rotate(stack, stack.begin() + std::ssize(due_));
  std::erase_if(stack, [&](Var var) { return !wanted_[var]; });
  while (!stack.empty()) {
    const Var var = stack.back();
    stack.pop_back();
    if (!is_gate[var]) place(var);
    if (is_met[var]) continue;
    is_met[var] = true;
    for (const std::uint32_t index : gates_[var].clauses) {
      for (const Lit lit : clauses_[index]) stack.push_back(lit.var());
    }
  }
  std::erase_if(due_, [&](Var var) { return !is_met[var]; });
  for (Var var = followers[head]; var != head; var = followers[var]) inputs_.push_back(var);
}

Halt Outputs::run(std::uint64_t ticks, std::size_t bytes) {
  if (inputs_.size() > kMostLevels) return Halt::kMemory;
  const std::uint64_t last_tick = effort_.spent() + ticks;
  for (; next_ < num_steps(); ++next_) {
    const Halt halt = forest_.attempt(edges_, last_tick, bytes, [&] { take(next_); });
    if (halt != Halt::kNone) return halt;
    effort_.spend(10);
    effort_.poll_if_due();
  }
  std::fill(edges_.begin() + built_.circuit().size(), edges_.end(), kTrue);
  forest_.collect(edges_);
  return Halt::kNone;
}

// The inputs, the nodes of the builder, and the gates.
void Outputs::take(std::size_t step) {
  if (step < inputs_.size()) {
    edges_[inputs_[step]] = forest_.all_of({Lit(step, false)});
  } else if (step -= inputs_.size(); step < built_.forest().size()) {
    copy_node(step);
  } else {
    build_gate(due_[step - built_.forest().size()]);
  }
}

// A module is done with the last node above its end.
void Outputs::copy_node(std::uint32_t number) {
  const Forest& source = built_.forest();
  const Layout& layout = built_.layout();
  if (number != 0) {
    const Forest::Node& node = source.node(2 * number);
    edges_[built_.circuit().size() + number] =
        forest_.choose(edges_[layout.leaves[node.level]], copy_of(node.high), copy_of(node.low));
  }
  const Var next_level =
      number + 1 < source.size() ? source.level(2 * (number + 1)) : Forest::kLeaf;
  for (const auto [gate, end_level] : std::span(layout.modules).subspan(next_module_)) {
    if (next_level < end_level) break;
    edges_[gate] = copy_of(built_.diagram_of(gate));
    ++next_module_;
  }
}

// From the lowest level up, so that a conjunction seldom has to copy what lies above it.
void Outputs::build_gate(Var var) {
  const auto all_of = [&](std::vector<Edge> edges) {
    std::ranges::sort(edges, std::greater(),
                      [&](Edge edge) { return std::pair(forest_.level(edge), edge); });
    Edge all = kTrue;
    for (const Edge edge : edges) all = forest_.conjoin(all, edge);
    return all;
  };
  std::vector<Edge> satisfied;
  for (const std::uint32_t index : gates_[var].clauses) {
    std::vector<Edge> falsifying;
    for (const Lit lit : clauses_[index]) {
      if (lit.var() == var) continue;
      falsifying.push_back(complement(edges_[lit.var()], !lit.negative()));
      is_tied_[var] = is_tied_[var] || is_tied_[lit.var()];
    }
    satisfied.push_back(complement(all_of(std::move(falsifying))));
  }
  edges_[var] = complement(all_of(std::move(satisfied)), !gates_[var].forced.negative());
}

}  // namespace bpe
