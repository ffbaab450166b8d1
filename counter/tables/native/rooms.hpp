// The memory of finished walks, for the next ones. Fresh pages can cost more than a walk over them.
#pragma once

#include <list>
#include <mutex>
#include <utility>

#include "bpe_core/native/huge_pages.hpp"

namespace bpe {

class Rooms {
 public:
  struct Room {
    std::size_t size = 0;
    HugeArray<double> numbers;
  };

  Room take(std::size_t size) {
    Room room;
    if (const std::scoped_lock lock(mutex_); !free_.empty()) {
      room = std::move(free_.back());
      free_.pop_back();
    }
    if (room.size >= size) return room;
    room.numbers.reset();
    return {size, uninitialized_huge<double>(size)};
  }

  void give_back(Room room) {
    const std::scoped_lock lock(mutex_);
    free_.push_back(std::move(room));
  }

 private:
  std::mutex mutex_;
  std::list<Room> free_;
};

}  // namespace bpe
