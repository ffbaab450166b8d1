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

  // A room, which goes back when this ends.
  class Lease {
   public:
    Lease(Rooms& rooms, std::size_t size) : rooms_(rooms), room_(rooms.take(size)) {}
    Lease(Lease&& other) noexcept : rooms_(other.rooms_), room_(std::exchange(other.room_, {})) {}
    ~Lease() {
      if (room_.size != 0) rooms_.give_back(std::move(room_));
    }

    double& operator[](std::size_t index) const { return room_.numbers[index]; }

   private:
    Rooms& rooms_;
    Room room_;
  };

 private:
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

  std::mutex mutex_;
  std::list<Room> free_;
};

}  // namespace bpe
