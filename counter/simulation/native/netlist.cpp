#include "counter/simulation/native/netlist.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "counter/native/gates.hpp"

namespace bpe::simulation {

Netlist::Netlist(const Circuit& circuit) : signals_(circuit.clauses.num_vars()) {
  for (const Lit input : circuit.inputs) {
    signals_[input.var()] = Signal(nodes_.size(), false);
    nodes_.push_back({.support = std::uint64_t{1} << (nodes_.size() - 1)});
  }
  for (std::size_t index = circuit.pivots.size(); index-- > 0;) {
    const Var pivot = circuit.pivots[index].var();
    Signal value = kAlways;
    for (const Lit lit : circuit.pivot_rows[index])
      value = differ(value, lit.var() == pivot ? Signal(0, !lit.negative()) : of(lit));
    signals_[pivot] = value;
  }
  for (const auto& [forced, own] : read_gates(circuit.outputs)) {
    Cubes cubes;
    for (const std::uint32_t index : own)
      cubes.push_back(falsifying(circuit.clauses[index], forced.var()));
    const Signal value = any_of(std::move(cubes));
    signals_[forced.var()] = forced.negative() ? ~value : value;
  }
  for (std::size_t index = circuit.outputs.size(); index < circuit.clauses.size(); ++index)
    constraints_.push_back(~all_of(falsifying(circuit.clauses[index], signals_.size())));
}

std::vector<Signal> Netlist::falsifying(Literals clause, Var without) const {
  std::vector<Signal> cube;
  for (const Lit lit : clause) {
    if (lit.var() != without) cube.push_back(of(~lit));
  }
  std::ranges::sort(cube);
  return cube;
}

Signal Netlist::shared(Signal one, Signal other, bool is_xor) {
  const std::uint64_t key = std::uint64_t{one.code()} << 32U | other.code();
  const auto [found, is_new] = known_[is_xor ? 1 : 0].try_emplace(key, nodes_.size());
  if (is_new) {
    const std::uint64_t support = nodes_[one.var()].support | nodes_[other.var()].support;
    nodes_.push_back({{one, other}, is_xor, support});
  }
  return {found->second, false};
}

Signal Netlist::conjoin(Signal one, Signal other) {
  if (one > other) std::swap(one, other);
  if (one == kAlways || one == other) return other;
  if (one == ~kAlways || one == ~other) return ~kAlways;
  // Neither both nor none: that is how three AND gates make an XOR.
  const Node& both = nodes_[one.var()];
  const Node& none = nodes_[other.var()];
  if (one.negative() && other.negative() && !both.is_xor && !none.is_xor &&
      both.operands == std::array{~none.operands[0], ~none.operands[1]})
    return differ(both.operands[0], both.operands[1]);
  return shared(one, other, false);
}

Signal Netlist::differ(Signal one, Signal other) {
  const bool is_negated = one.negative() != other.negative();
  const auto [low, high] = std::minmax({one.var(), other.var()});
  if (low == high) return {0, !is_negated};
  if (low == 0) return {high, !is_negated};
  return {shared({low, false}, {high, false}, true).var(), is_negated};
}

Signal Netlist::all_of(const std::vector<Signal>& cube) {
  Signal all = kAlways;
  for (const Signal signal : cube) all = conjoin(all, signal);
  return all;
}

Signal Netlist::any_of(Cubes cubes) {
  std::ranges::sort(cubes);
  cubes.erase(std::ranges::unique(cubes).begin(), cubes.end());
  if (const Signal parity = as_parity(cubes); parity != kAlways) return parity;
  Signal none = kAlways;
  for (const std::vector<Signal>& cube : cubes) none = conjoin(none, ~all_of(cube));
  return ~none;
}

// `kAlways` unless the cubes, which all differ, are the assignments of one parity.
Signal Netlist::as_parity(const Cubes& cubes) {
  if (cubes.size() < 4 || std::bit_width(cubes.size()) != cubes[0].size()) return kAlways;
  const auto is_odd = [](const std::vector<Signal>& cube) {
    return std::ranges::count_if(cube, &Signal::negative) % 2 == 1;
  };
  const auto is_like_first = [&](const std::vector<Signal>& cube) {
    return std::ranges::equal(cube, cubes[0], {}, &Signal::var, &Signal::var) &&
           std::ranges::adjacent_find(cube, {}, &Signal::var) == cube.end() &&
           is_odd(cube) == is_odd(cubes[0]);
  };
  if (!std::ranges::all_of(cubes, is_like_first)) return kAlways;
  // An even number of the first cube's signals is false.
  Signal parity = kAlways;
  for (const Signal signal : cubes[0]) parity = differ(parity, ~signal);
  return parity;
}

}  // namespace bpe::simulation
