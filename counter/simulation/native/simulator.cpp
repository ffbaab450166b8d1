#include "counter/simulation/native/simulator.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "counter/simulation/native/diagram.hpp"

namespace bpe::simulation {
namespace {

// As on AVX2. They must not depend on the path, so that a seed gives the same samples everywhere.
constexpr std::uint64_t kTicksPerInstruction = 2;
// For adding one big integer to a sum.
constexpr std::uint64_t kTicksPerTerm = 4;

// False if a test has found no lane alive.
template <class Isa>
bool execute(const std::vector<Instruction>& code, Block* slots) {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias.
  typedef typename Isa::Vector Vector __attribute__((may_alias));
  for (const Instruction& instruction : code) {
    const auto apply = [&](auto operation) {
      const auto* one = reinterpret_cast<const Vector*>(slots + instruction.one);
      const auto* other = reinterpret_cast<const Vector*>(slots + instruction.other);
      auto* result = reinterpret_cast<Vector*>(slots + instruction.result);
#pragma GCC unroll 16
      for (std::size_t at = 0; at < sizeof(Block) / sizeof(Vector); ++at) {
        Vector value = one[at];
        operation(value, other[at]);
        result[at] = value;
      }
    };
    switch (instruction.code) {
      case Instruction::kAnd:
        apply([](Vector& a, const Vector& b) { a &= b; });
        break;
      case Instruction::kAndNot:
        apply([](Vector& a, const Vector& b) { a &= ~b; });
        break;
      case Instruction::kNor:
        apply([](Vector& a, const Vector& b) { a = ~(a | b); });
        break;
      case Instruction::kXor:
        apply([](Vector& a, const Vector& b) { a ^= b; });
        break;
      case Instruction::kTest:
        if (slots[instruction.one].is_empty()) return false;
    }
  }
  return true;
}

Program program_for(const Circuit& circuit, const std::vector<bool>& shown, const Weights& weights,
                    Literals watched) {
  std::vector<Kind> kinds;
  for (const Lit input : circuit.inputs) {
    const Kind if_shown = weights.plain(input.var()) ? Kind::kPlain : Kind::kWeighted;
    kinds.push_back(shown[input.var()] ? if_shown : Kind::kHidden);
  }
  const Netlist netlist(circuit);
  std::vector<Signal> signals(watched.size());
  std::ranges::transform(watched, signals.begin(), [&](Lit lit) { return netlist.of(lit); });
  return {netlist, kinds, signals};
}

}  // namespace

// One thread's stretch of blocks. An assignment to all outer inputs is a number, the hidden ones
// lowest.
template <class Isa>
class Simulator::Run {
 public:
  Run(Simulator& simulator, Effort& effort)
      : simulator_(simulator),
        program_(simulator.program_),
        effort_(effort),
        depth_(program_.outer.size()),
        num_hidden_(depth_ - simulator.num_shown_outer_),
        slots_(program_.num_slots, Block::of(true)),
        path_weights_(1 + simulator.num_shown_outer_, 1) {
    sums.counts.resize(1 + program_.watched_slots.size());
    for (unsigned place = 0; place < program_.lanes.size(); ++place)
      slots_[1 + program_.lanes[place]] = Block::with_bit(kLaneInputs - 1 - place);
  }

  void cover(std::uint64_t first, std::uint64_t end) {
    Block alive;
    unsigned level = 0;
    for (std::uint64_t number = first << num_hidden_; number < end << num_hidden_;) {
      const unsigned reached = evaluate(number, level);
      if (reached > depth_) alive.unite(slots_[program_.alive]);
      // What is skipped has no model, or none that is new.
      unsigned skipped = depth_ - std::min(reached, depth_);
      if (num_hidden_ > 0 && alive == Block::of(true)) skipped = num_hidden_;
      const std::uint64_t next = ((number >> skipped) + 1) << skipped;
      if (next >> num_hidden_ != number >> num_hidden_ && !alive.is_empty())
        add(number >> num_hidden_, std::exchange(alive, {}));
      level = depth_ + 1 - std::bit_width(number ^ next);
      number = next;
    }
  }

  Sums sums;

 private:
  // From this level on. Returns the one that has left no lane, or else one past the last.
  unsigned evaluate(std::uint64_t number, unsigned level) {
    std::size_t instructions = 2;
    for (; level <= depth_; ++level) {
      if (level > 0)
        slots_[1 + program_.outer[level - 1]] = Block::of((number >> (depth_ - level) & 1U) != 0);
      instructions += program_.levels[level].size();
      if (!execute<Isa>(program_.levels[level], slots_.data())) break;
    }
    effort_.spend(kTicksPerInstruction * instructions);
    effort_.poll_if_due();
    return level;
  }

  void add(std::uint64_t block, Block models) {
    sums.is_satisfiable = true;
    if (simulator_.num_shown_lanes_ < kLaneInputs) {
      for (unsigned bit = 0; bit < kLaneInputs - simulator_.num_shown_lanes_; ++bit)
        models.gather(bit);
      models = models.where(simulator_.counted_lanes_, false);
    }
    if (!simulator_.models_.empty()) simulator_.models_[block] = models;
    if (!simulator_.weights_.empty()) weigh_path(block);
    add_weight(sums.counts[0], models);
    for (std::size_t index = 0; index < program_.watched_slots.size(); ++index) {
      const Signal watched = program_.watched_slots[index];
      add_weight(sums.counts[1 + index], models.where(slots_[watched.var()], watched.negative()));
    }
  }

  // Only the inputs that have changed since the last block are multiplied in again.
  void weigh_path(std::uint64_t block) {
    const unsigned total = simulator_.num_shown_outer_;
    const unsigned changed =
        std::min<unsigned>(total, std::bit_width(block ^ std::exchange(weighed_, block)));
    for (unsigned place = total - changed; place < total; ++place) {
      const Lit lit(simulator_.variable(program_.outer[place]),
                    (block >> (total - 1 - place) & 1U) == 0);
      simulator_.weights_.multiply_by_literal(path_weights_[place + 1] = path_weights_[place], lit);
    }
  }

  void add_weight(mpz_class& sum, const Block& lanes) {
    std::size_t terms = 1;
    if (simulator_.byte_weights_.empty()) {
      mpz_addmul_ui(sum.get_mpz_t(), path_weights_.back().get_mpz_t(), lanes.count());
    } else {
      scratch_ = 0;
      for (std::size_t at = 0; at < Block::kLanes / 8; ++at) {
        const std::size_t byte = lanes.words[at / 8] >> (8 * (at % 8)) & 0xFFU;
        if (byte != 0) scratch_ += simulator_.byte_weights_[(256 * at) + byte];
        terms += byte != 0 ? 1 : 0;
      }
      mpz_addmul(sum.get_mpz_t(), path_weights_.back().get_mpz_t(), scratch_.get_mpz_t());
    }
    effort_.spend(kTicksPerTerm * terms);
  }

  Simulator& simulator_;
  const Program& program_;
  Effort& effort_;
  unsigned depth_, num_hidden_;
  std::vector<Block> slots_;
  // For each number of outer inputs, the product of their weights in the block `weighed_`.
  std::vector<mpz_class> path_weights_;
  std::uint64_t weighed_ = ~std::uint64_t{0};
  mpz_class scratch_;
};

Simulator::Simulator(const Circuit& circuit, const std::vector<bool>& shown, Weights weights,
                     Literals watched, VectorPath path)
    : inputs_(circuit.inputs),
      weights_(std::move(weights)),
      program_(program_for(circuit, shown, weights_, watched)),
      num_vars_(circuit.clauses.num_vars()),
      path_(path) {
  const auto is_shown = [&](Var input) -> bool { return shown[variable(input)]; };
  num_shown_outer_ = std::ranges::count_if(program_.outer, is_shown);
  num_shown_lanes_ = std::ranges::count_if(program_.lanes, is_shown);
  for (unsigned bit = 0; bit < kLaneInputs - num_shown_lanes_; ++bit)
    counted_lanes_ = counted_lanes_.where(Block::with_bit(bit), true);
  const auto is_weighted = [&](Var input) {
    return is_shown(input) && !weights_.plain(variable(input));
  };
  if (std::ranges::any_of(program_.lanes, is_weighted)) tabulate_lane_weights();
}

void Simulator::tabulate_lane_weights() {
  byte_weights_.resize(256 * Block::kLanes / 8);
  for (std::size_t lane = 0; lane < Block::kLanes; ++lane) {
    mpz_class weight = 1;
    for (unsigned place = 0; place < num_shown_lanes_; ++place) {
      const bool is_false = (lane >> (kLaneInputs - 1 - place) & 1U) == 0;
      weights_.multiply_by_literal(weight, Lit(variable(program_.lanes[place]), is_false));
    }
    const std::size_t first = 256 * (lane / 8), bit = std::size_t{1} << (lane % 8);
    for (std::size_t lower = 0; lower < bit; ++lower)
      byte_weights_[first + bit + lower] = byte_weights_[first + lower] + weight;
  }
}

double Simulator::ticks_in_all() const {
  const std::size_t terms =
      (1 + program_.watched_slots.size()) * (1 + (byte_weights_.size() / 256));
  return (kTicksPerInstruction * program_.instructions_in_all()) +
         (static_cast<double>(kTicksPerTerm * terms) * static_cast<double>(num_blocks()));
}

Sums Simulator::run(std::uint64_t first, std::uint64_t end, Effort& effort) {
  return on_vector_path(path_, [&]<class Isa>(Isa) {
    Run<Isa> run(*this, effort);
    Isa::call([&] { run.cover(first, end); });
    return std::move(run.sums);
  });
}

std::optional<Dnnf> Simulator::to_dnnf(std::size_t most_bytes, Effort& effort) const {
  std::vector<Var> order;
  order.reserve(inputs_.size());
  for (unsigned place = 0; place < num_shown_outer_; ++place)
    order.push_back(variable(program_.outer[place]));
  for (unsigned place = 0; place < num_shown_lanes_; ++place)
    order.push_back(variable(program_.lanes[place]));
  return diagram_of(models_, order, num_vars_, most_bytes, effort);
}

}  // namespace bpe::simulation
