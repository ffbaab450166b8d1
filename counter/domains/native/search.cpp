#include "counter/domains/native/search.hpp"

#include <algorithm>
#include <random>
#include <type_traits>
#include <utility>

#include "counter/domains/native/moves.hpp"

namespace bpe::domains {
namespace {

// To look up a projection; and for the few products near the leaves that it shares with no other.
constexpr std::uint64_t kTicksPerModel = 40;

template <class Isa, class Work>
auto with_lanes(const Board& board, Work work) {
  const auto run = [&]<class Lane>(Lane) {
    return Isa::call([&] {
      Moves<Isa, Lane> moves(board);
      return work(moves);
    });
  };
  if (board.lane_bytes == 1) return run(std::uint8_t{});
  if (board.lane_bytes == 2) return run(std::uint16_t{});
  return board.lane_bytes == 4 ? run(std::uint32_t{}) : run(std::uint64_t{});
}

}  // namespace

// One subtree. A level holds a state, takes a value in the level below, and then rules it out.
template <class Steps>
class Walk {
 public:
  Walk(const Search& search, Steps& moves, Effort& effort)
      : search_(search),
        moves_(moves),
        effort_(effort),
        size_(search.board_.start.size()),
        levels_(search.board_.num_groups + 2),
        trail_(search.board_.num_groups) {}

  // Once the effort has run out, each state that it comes to goes to `left` and is passed over.
  Search::Yield run(const Search::Node& node, std::vector<Search::Node>& left) {
    states_ = node.state;
    levels_[0].start = levels_[1].start = trail_.data();
    Value* end = std::ranges::copy(node.trail, trail_.data()).out;
    bool is_first = true;
    for (std::size_t depth = 1; depth > 0;) {
      effort_.spend(moves_.take_ticks());
      if (!std::exchange(is_first, false) && effort_.exhausted()) {
        left.push_back({{state(depth), state(depth) + size_}, {trail_.data(), end}});
      } else if (const std::optional<Value> value = moves_.choose(state(depth))) {
        open_level(++depth, end);
        if (moves_.take(state(depth), *value, end)) continue;
      } else {
        add_model(levels_[depth], end);
      }
      do {
        end = close_level(depth--);
      } while (depth > 0 && !moves_.rule_out(state(depth), *end, end));
    }
    if (trace_ != nullptr) trace_->add_subtree(levels_[0].branches);
    return {search_.weights_.empty() ? mpz_class(models_) : levels_[0].sum, satisfiable_};
  }

 private:
  struct Level {
    Value* start = nullptr;  // in the trail
    mpz_class sum;           // of its models so far, weighed from its start on
    Trace::Branches branches;
  };

  Block* state(std::size_t depth) { return states_.data() + ((depth - 1) * size_); }

  void open_level(std::size_t depth, Value* start) {
    if (states_.size() < depth * size_) states_.resize(depth * size_);
    std::copy_n(state(depth - 1), size_, state(depth));
    levels_[depth].start = start;
  }

  // Returns its start, where the value that opened it still lies.
  Value* close_level(std::size_t depth) {
    Level& level = levels_[depth];
    if (level.sum != 0) {
      add_product(levels_[depth - 1], level.start, level.sum);
      level.sum = 0;
    }
    if (!level.branches.ends.empty()) {
      Level& above = levels_[depth - 1];
      trace_->add(above.branches, {above.start, level.start}, &level.branches);
    }
    return level.start;
  }

  void add_model(Level& level, const Value* end) {
    satisfiable_ = true;
    effort_.spend(search_.ticks_per_model_);
    if (search_.projections_ && !search_.projections_->is_new(trail_, keys_)) return;
    ++models_;
    if (trace_ != nullptr) trace_->add(level.branches, {level.start, end});
    if (!search_.weights_.empty()) add_product(level, end, one_);
  }

  // Adds a number times the weights of the level's values up to `end`.
  [[gnu::noinline]] void add_product(Level& level, const Value* end, const mpz_class& number) {
    product_ = 1;
    for (const Value value : std::span<const Value>(level.start, end))
      product_ *= search_.weights_[value];
    mpz_addmul(level.sum.get_mpz_t(), product_.get_mpz_t(), number.get_mpz_t());
    effort_.spend(mpz_size(product_.get_mpz_t()) * mpz_size(level.sum.get_mpz_t()) / kLimbsPerTick);
  }

  const Search& search_;
  Trace* trace_ = search_.trace();
  Steps& moves_;
  Effort& effort_;
  std::size_t size_;
  State states_;
  std::vector<Level> levels_;  // from 1; the first gets the total
  std::vector<Value> trail_;
  Projections::Keys keys_;
  mpz_class one_ = 1;
  mpz_class product_;
  unsigned long models_ = 0;
  bool satisfiable_ = false;
};

// Calls `work` with the moves for this board and processor. Bytes are no lanes of the AVX-512 path.
template <class Work>
auto Search::with_moves(Work work) const {
  return on_vector_path(path_, [&]<class Widest>(Widest) {
    using Isa = std::conditional_t<std::is_same_v<Widest, Avx512>, Avx2, Widest>;
    return with_lanes<Isa>(board_, work);
  });
}

Search::Search(const Network& network, std::span<const Role> roles, const Weights& weights,
               bool records, VectorPath path, Effort& effort)
    : board_(network, effort), path_(path) {
  for (Var var = 0; var < roles.size(); ++var) {
    if (weights.plain(var)) continue;
    weights_.resize(network.num_values(), 1);
    for (const Lit lit : {Lit(var, false), Lit(var, true)}) {
      for (const Value value : network.values_with(lit)) {
        weights_[value] *= weights.of(lit);
        effort.spend(mpz_size(weights_[value].get_mpz_t()));
      }
    }
    effort.poll_if_due();
  }
  if (records) trace_ = std::make_unique<Trace>(network, roles);
  if (!weights_.empty() || records) ticks_per_model_ += kTicksPerModel;
  if (std::ranges::count(roles, Role::kHidden) > 0) {
    projections_ = std::make_unique<Projections>(network, roles);
    ticks_per_model_ += kTicksPerModel + (board_.num_groups / 4);
  }
  Node root{board_.start, std::vector<Value>(board_.num_groups)};
  Value* end = root.trail.data();
  if (!with_moves([&](auto& moves) { return moves.propagate(root.state.data(), end); })) return;
  root.trail.resize(end - root.trail.data());
  root_.push_back(std::move(root));
}

bool Search::expand(const Node& node, std::vector<Node>& children, Effort& effort) const {
  return with_moves([&](auto& moves) {
    const std::optional<Value> value = moves.choose(node.state.data());
    for (const bool taken : {true, false}) {
      if (!value) break;
      Node child = node;
      child.trail.resize(board_.num_groups);
      Value* end = child.trail.data() + node.trail.size();
      const bool lives = taken ? moves.take(child.state.data(), *value, end)
                               : moves.rule_out(child.state.data(), *value, end);
      child.trail.resize(end - child.trail.data());
      if (lives) children.push_back(std::move(child));
    }
    effort.spend(moves.take_ticks());
    return value.has_value();
  });
}

std::optional<Search::Estimate> Search::estimate(std::size_t sample, double most,
                                                 Effort& effort) const {
  std::mt19937_64 random(sample);
  Estimate total;
  double share = 1;  // the nodes of its level that one of the sample stands for
  for (std::vector<Node> level = root_; !level.empty();) {
    std::vector<Node> next;
    for (const Node& node : level) {
      const std::uint64_t before = effort.spent();
      if (!expand(node, next, effort)) {
        total.models += share;
        effort.spend(ticks_per_model_);
      }
      total.ticks += share * static_cast<double>(effort.spent() - before);
      if (total.ticks > most || effort.exhausted()) return std::nullopt;
    }
    if (next.size() > sample) {
      share *= static_cast<double>(next.size()) / static_cast<double>(sample);
      std::ranges::shuffle(next, random);
      next.resize(sample);
    }
    level = std::move(next);
  }
  return total;
}

std::size_t Search::cut(std::size_t wanted, Effort& effort) {
  subtrees_.clear();
  std::vector<Node> level = root_;
  while (!level.empty() && subtrees_.size() + level.size() < wanted) {
    std::vector<Node> next;
    for (Node& node : level) {
      if (!expand(node, next, effort)) subtrees_.push_back(std::move(node));
      effort.poll_if_due();
    }
    level = std::move(next);
  }
  std::ranges::move(level, std::back_inserter(subtrees_));
  std::ranges::shuffle(subtrees_, std::mt19937_64(wanted));
  for (Node& node : subtrees_) node.fraction = 1 / static_cast<double>(subtrees_.size());
  return subtrees_.size();
}

std::optional<Search::Yield> Search::walk(Effort& effort) {
  std::unique_lock lock(mutex_);
  if (subtrees_.empty()) return std::nullopt;
  const Node node = std::move(subtrees_.back());
  subtrees_.pop_back();
  lock.unlock();
  std::vector<Node> left;
  Yield found = with_moves([&](auto& moves) { return Walk(*this, moves, effort).run(node, left); });
  found.fraction = node.fraction;
  found.change = std::ssize(left) - 1;
  lock.lock();
  // The shallowest is taken to be half of the work, the next a quarter, and so on.
  for (; !left.empty(); left.pop_back()) {
    left.back().fraction = found.fraction /= 2;
    subtrees_.push_back(std::move(left.back()));
  }
  return found;
}

}  // namespace bpe::domains
