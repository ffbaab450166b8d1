#include "counter/components/native/splitter.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace bpe {
namespace {

// Short clauses count more towards a literal's frequency: deciding it then propagates sooner.
constexpr std::uint32_t clause_weight(std::ptrdiff_t size) { return size > 3 ? 1 : 5 - size; }

// Moves the items that fail `keep` to the end of the range, and returns the range of the others.
template <class Item, class Keep>
Range keep_in_front(std::vector<Item>& items, Range range, Keep keep) {
  Item* const data = items.data();
  for (std::uint32_t next = range.begin; next < range.end;) {
    if (keep(data[next])) {
      ++next;
    } else {
      std::swap(data[next], data[--range.end]);
    }
  }
  return range;
}

// A counting sort of `range` by part, which also sets that `field` of every part.
template <class Item, class PartOf>
void group(std::vector<Item>& items, std::vector<Item>& spare, Range range,
           Range Component::* field, std::span<Component> parts, PartOf part_of) {
  spare.assign(items.begin() + range.begin, items.begin() + range.end);
  for (const Item& item : spare) ++(parts[part_of(item)].*field).end;
  std::uint32_t begin = range.begin;
  for (Component& part : parts) {
    const std::uint32_t size = (part.*field).end;
    part.*field = {begin, begin};
    begin += size;
  }
  for (const Item& item : spare) items[(parts[part_of(item)].*field).end++] = item;
}

}  // namespace

ComponentSplitter::ComponentSplitter(const Propagator& propagator, const std::vector<Role>& roles,
                                     std::span<const Key> keys)
    : propagator_(propagator),
      roles_(roles),
      variables_(propagator.num_vars()),
      sets_(propagator.num_vars()),
      frequencies_(2 * std::size_t{propagator.num_vars()}),
      part_of_(propagator.num_vars()) {
  std::iota(variables_.begin(), variables_.end(), 0);
  for (const ClauseRef ref : propagator.formula()) {
    const Literals clause = propagator.clause(ref);
    if (clause.size() == 2) {
      binaries_.push_back({clause[0], clause[1]});
    } else {
      long_clauses_.push_back({static_cast<std::uint32_t>(long_literals_.size()), 0});
      long_literals_.add(clause);
      open_.resize(std::max(open_.size(), clause.size()));
    }
  }
  if (keys.size() < variables_.size() + long_clauses_.size()) {
    throw std::invalid_argument("expected a key for each variable and each long clause");
  }
  variable_keys_ = keys.first(variables_.size());
  clause_keys_ = keys.subspan(variables_.size());
}

Component ComponentSplitter::whole() const {
  const auto all = [](const auto& items) {
    return Range{0, static_cast<std::uint32_t>(items.size())};
  };
  return {all(variables_), all(binaries_), all(long_clauses_), {}, true};
}

Component ComponentSplitter::gather(std::span<const Var> variables) {
  Component component = whole();
  if (variables.size() == variables_.size()) return component;
  std::vector<bool> members(variables_.size());
  for (const Var var : variables) members[var] = true;
  const auto is_member = [&](Lit lit) -> bool { return members[lit.var()]; };
  component.variables =
      keep_in_front(variables_, component.variables, [&](Var var) -> bool { return members[var]; });
  component.binaries = keep_in_front(binaries_, component.binaries,
                                     [&](const Binary& binary) { return is_member(binary.first); });
  component.long_clauses = keep_in_front(long_clauses_, component.long_clauses, [&](Long clause) {
    return std::ranges::any_of(long_literals_[clause.index], is_member);
  });
  propagator_.effort().spend(variables_.size() + binaries_.size() + long_literals_.num_literals());
  return component;
}

Literals ComponentSplitter::only_clause(const Component& component) const {
  if (component.binaries.size() == 0) {
    return long_literals_[long_clauses_[component.long_clauses.begin].index];
  }
  const Binary binary = binaries_[component.binaries.begin];
  binary_literals_ = {binary.first, binary.second};
  return binary_literals_;
}

// After propagation, a binary clause with an assigned variable is satisfied.
Range ComponentSplitter::connect_binaries(Range range) {
  return keep_in_front(binaries_, range, [&](const Binary& binary) {
    const Var first = binary.first.var();
    const Var second = binary.second.var();
    if (propagator_.assigned(first) || propagator_.assigned(second)) return false;
    frequencies_[binary.first.code()] += clause_weight(2);
    frequencies_[binary.second.code()] += clause_weight(2);
    sets_.join(sets_.find(first), second);
    return true;
  });
}

Range ComponentSplitter::connect_long_clauses(Range range, Key& key) {
  std::uint64_t ticks = 0;
  const Range kept = keep_in_front(long_clauses_, range, [&](Long& clause) {
    Lit* end = open_.data();
    for (const Lit lit : long_literals_[clause.index]) {
      if (propagator_.is_true(lit)) return false;
      *end = lit;
      end += propagator_.is_false(lit) ? 0 : 1;
    }
    Var root = sets_.find(open_[0].var());
    const std::uint32_t weight = clause_weight(end - open_.data());
    for (const Lit lit : std::span(open_.data(), end)) {
      frequencies_[lit.code()] += weight;
      root = sets_.join(root, lit.var());
    }
    ticks += static_cast<std::uint64_t>(end - open_.data());
    clause.anchor = root;
    key ^= clause_keys_[clause.index];
    return true;
  });
  propagator_.effort().spend(ticks);
  return kept;
}

std::span<const Var> ComponentSplitter::split(const Component& component,
                                              std::vector<Component>& parts) {
  propagator_.effort().spend((3 * component.variables.size()) + component.binaries.size() +
                             (3 * component.long_clauses.size()));
  for (const Var var : variables(component)) {
    sets_.isolate(var);
    frequencies_[Lit(var, false).code()] = frequencies_[Lit(var, true).code()] = 0;
  }
  Component rest;
  rest.binaries = connect_binaries(component.binaries);
  rest.long_clauses = connect_long_clauses(component.long_clauses, rest.key);
  std::uint32_t num_parts = 0;
  rest.variables = keep_in_front(variables_, component.variables, [&](Var var) {
    if (frequency(var) == 0) return false;
    if (sets_.find(var) == var) part_of_[var] = num_parts++;
    rest.key ^= variable_keys_[var];
    rest.has_support = rest.has_support || roles_[var] == Role::kSupport;
    return true;
  });

  if (num_parts == 1) {
    parts.push_back(rest);
  } else if (num_parts > 1) {
    parts.resize(parts.size() + num_parts);
    distribute(rest, std::span(parts).last(num_parts));
  }
  return variables(component).subspan(rest.variables.size());
}

void ComponentSplitter::distribute(const Component& rest, std::span<Component> parts) {
  for (const Var var : variables(rest)) {
    part_of_[var] = part_of_[sets_.find(var)];
    Component& part = parts[part_of_[var]];
    part.key ^= variable_keys_[var];
    part.has_support = part.has_support || roles_[var] == Role::kSupport;
  }
  for (std::uint32_t next = rest.long_clauses.begin; next < rest.long_clauses.end; ++next) {
    const Long clause = long_clauses_[next];
    parts[part_of_[clause.anchor]].key ^= clause_keys_[clause.index];
  }
  group(variables_, spare_variables_, rest.variables, &Component::variables, parts,
        [&](Var var) { return part_of_[var]; });
  group(binaries_, spare_binaries_, rest.binaries, &Component::binaries, parts,
        [&](const Binary& binary) { return part_of_[binary.first.var()]; });
  group(long_clauses_, spare_long_clauses_, rest.long_clauses, &Component::long_clauses, parts,
        [&](const Long& clause) { return part_of_[clause.anchor]; });
}

}  // namespace bpe
