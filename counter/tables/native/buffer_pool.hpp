// The memory of finished walks, for the next ones. Fresh pages can cost more than a walk over them.
#pragma once

#include <list>
#include <mutex>
#include <utility>

#include "bpe_core/native/huge_pages.hpp"

namespace bpe {

class BufferPool {
 public:
  struct Buffer {
    std::size_t size = 0;
    HugeArray<double> numbers;
  };

  // A buffer, which goes back when this ends.
  class Lease {
   public:
    Lease(BufferPool& pool, std::size_t size) : pool_(pool), buffer_(pool.take(size)) {}
    Lease(Lease&& other) noexcept : pool_(other.pool_), buffer_(std::exchange(other.buffer_, {})) {}
    ~Lease() {
      if (buffer_.size != 0) pool_.give_back(std::move(buffer_));
    }

    double& operator[](std::size_t index) const { return buffer_.numbers[index]; }

   private:
    BufferPool& pool_;
    Buffer buffer_;
  };

 private:
  Buffer take(std::size_t size) {
    Buffer buffer;
    if (const std::scoped_lock lock(mutex_); !free_.empty()) {
      buffer = std::move(free_.back());
      free_.pop_back();
    }
    if (buffer.size >= size) return buffer;
    buffer.numbers.reset();
    return {size, uninitialized_huge<double>(size)};
  }

  void give_back(Buffer buffer) {
    const std::scoped_lock lock(mutex_);
    free_.push_back(std::move(buffer));
  }

  std::mutex mutex_;
  std::list<Buffer> free_;
};

}  // namespace bpe
