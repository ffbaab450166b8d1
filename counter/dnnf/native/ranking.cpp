#include "counter/dnnf/native/ranking.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>

namespace bpe {
namespace {

class Ranking final : public Picker {
 public:
  explicit Ranking(std::size_t total) : wanted_(total) { waiting_.emplace(1, Turn()); }

  // Readies the picks of the next model. False if none is left.
  bool advance() {
    if (wanted_ == 0 || waiting_.empty()) return false;
    --wanted_;
    const auto next = waiting_.extract(std::prev(waiting_.end()));
    weight_ = next.key();
    taken_.push_back(next.mapped());
    for (std::size_t at = taken_.size() - 1; at != 0; at = taken_[at].before) {
      due_.push_back(taken_[at]);
    }
    picks_ = 0;
    return true;
  }

 private:
  // A model is an earlier one, up to a pick at which it takes another term.
  struct Turn {
    std::size_t before = 0, pick = 0, term = 0;
  };

  std::optional<std::size_t> pick_roughly(std::span<const Wide> weights) override {
    const std::size_t pick = picks_++;
    if (!due_.empty() && due_.back().pick == pick) {
      const std::size_t term = due_.back().term;
      due_.pop_back();
      return term;
    }
    const std::size_t largest = std::max_element(weights.begin(), weights.end()) - weights.begin();
    for (std::size_t term = 0; due_.empty() && wanted_ > 0 && term < weights.size(); ++term) {
      if (term == largest || is_zero(weights[term])) continue;
      offer(weight_ * (weights[term] / weights[largest]), {taken_.size() - 1, pick, term});
    }
    return largest;
  }

  std::size_t settle(const std::vector<mpq_class>& /*weights*/) override {
    throw std::logic_error("a ranking has no doubts");
  }

  void offer(const Wide& weight, const Turn& turn) {
    if (waiting_.size() == wanted_) {
      if (!(waiting_.begin()->first < weight)) return;
      waiting_.erase(waiting_.begin());
    }
    waiting_.emplace(weight, turn);
  }

  std::size_t wanted_;
  // By their weights, as shares of the heaviest.
  std::multimap<Wide, Turn> waiting_;
  std::vector<Turn> taken_;
  // Of the model in hand.
  Wide weight_;
  std::vector<Turn> due_;
  std::size_t picks_ = 0;
};

}  // namespace

std::pair<std::vector<std::uint8_t>, std::size_t> heaviest(std::span<Descent* const> parts,
                                                           std::size_t total, Effort& effort) {
  std::vector<std::uint8_t> rows;
  std::size_t found = 0;
  Ranking ranking(std::ranges::all_of(parts, &Descent::has_weight) ? total : 0);
  for (; ranking.advance(); ++found) {
    for (Descent* part : parts) {
      rows.resize(rows.size() + part->num_vars());
      part->descend(ranking, std::span(rows).last(part->num_vars()), effort);
    }
  }
  return {std::move(rows), found};
}

}  // namespace bpe
