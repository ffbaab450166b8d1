// The one stop flag that every kernel polls.
//
// Work is counted in ticks (roughly, memory accesses), so a run under a tick limit repeats exactly.
// The clock, the memory limit, Ctrl-C and the progress display all sit behind the poll callback.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>
#include <utility>

namespace bpe {

class Effort {
 public:
  // Returns whether to stop. May throw.
  using Poll = std::function<bool()>;
  static constexpr std::uint64_t kUnlimited = std::numeric_limits<std::uint64_t>::max();

  Effort(std::uint64_t limit, Poll poll) : limit_(limit), poll_(std::move(poll)) {}

  void spend(std::uint64_t ticks) { spent_ += ticks; }
  std::uint64_t spent() const { return spent_; }
  // Lets a search that ran out of ticks go on.
  void allow(std::uint64_t ticks) {
    limit_ = ticks > kUnlimited - spent_ ? kUnlimited : spent_ + ticks;
    stopped_ = false;
  }

  // Raises the limit, and leaves a stop in force.
  void raise_limit(std::uint64_t limit) { limit_ = std::max(limit_, limit); }

  // Polls if that is due, so that a limit or Ctrl-C can throw. For work that has no partial result.
  void poll_if_due() {
    if (spent_ >= next_look_) look_at_clock();
  }

  bool exhausted() {
    poll_if_due();
    return stopped_ || spent_ >= limit_;
  }

 private:
  using Clock = std::chrono::steady_clock;
  // Reading the clock is cheap and polling takes the GIL; both trade overhead for a prompt stop.
  static constexpr std::uint64_t kTicksPerLook = 50'000;
  static constexpr std::chrono::milliseconds kPollPeriod{25};

  void look_at_clock() {
    next_look_ = spent_ + kTicksPerLook;
    if (stopped_ || Clock::now() < next_poll_) return;
    stopped_ = poll_();
    next_poll_ = Clock::now() + kPollPeriod;
  }

  std::uint64_t limit_;
  Poll poll_;
  std::uint64_t spent_ = 0;
  std::uint64_t next_look_ = 0;
  Clock::time_point next_poll_;
  bool stopped_ = false;
};

}  // namespace bpe
