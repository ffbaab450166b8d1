#include "counter/components/native/cache.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <limits>
#include <utility>

#include "bpe_core/native/huge_pages.hpp"

namespace bpe {
namespace {

constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();
constexpr std::size_t kFirstBuckets = 16;
// How many stamps are sampled to find the median at an eviction.
constexpr std::size_t kStampSamples = 1024;
// More shards mean less waiting, but each rounds its memory up to huge pages.
constexpr std::size_t kShardsPerThread = 8;
constexpr std::size_t kLeastShardBytes = std::size_t{32} << 20U;

// Doubling holds two copies for a moment, and takes long when they are large. So from a sixteenth
// of the bound, reserve all of it; pages that are never written take no memory.
template <class Item>
void make_room(std::vector<Item>& items, std::size_t more, std::size_t max_bytes) {
  if (items.size() + more <= items.capacity()) return;
  const std::size_t most = max_bytes / sizeof(Item);
  reserve_huge(items,
               more + (items.size() > most / 16 ? std::max(most, items.size()) : 2 * items.size()));
}

}  // namespace

ComponentCache::ComponentCache(std::size_t max_bytes, std::size_t threads) {
  const std::size_t most = threads > 1 ? kShardsPerThread * threads : 1;
  const std::size_t count = std::bit_floor(std::min(1 + (max_bytes / kLeastShardBytes), most));
  while (shards_.size() < count) shards_.emplace_back(max_bytes / count);
}

std::uint64_t ComponentCache::evictions() {
  std::uint64_t total = 0;
  for (Shard& shard : shards_) total += shard.evictions();
  return total;
}

std::uint64_t ComponentCache::Shard::evictions() {
  const std::scoped_lock lock(mutex_);
  return evictions_;
}

ComponentCache::Shard::Shard(std::size_t max_bytes)
    : max_bytes_(std::min(max_bytes, (kNone / 2) * sizeof(Entry))),
      buckets_(kFirstBuckets, kNone) {}

std::size_t ComponentCache::Shard::bytes() const {
  return (entries_.size() * sizeof(Entry)) + (limbs_.size() * sizeof(mp_limb_t)) +
         (buckets_.size() * sizeof(std::uint32_t));
}

bool ComponentCache::Shard::multiply_by_cached(const Key& key, Gaussian& product) {
  const std::scoped_lock lock(mutex_);
  for (std::uint32_t index = bucket(key); index != kNone; index = entries_[index].next) {
    Entry& entry = entries_[index];
    if (entry.key != key) continue;
    entry.stamp = ++clock_;
    const mp_limb_t* limbs = std::abs(entry.size) > 1 ? &limbs_[entry.payload] : &entry.payload;
    __mpz_struct real{};
    if (entry.is_complex == 0) {
      product.multiply(mpz_roinit_n(&real, limbs, entry.size));
      return true;
    }
    __mpz_struct imag{};
    const auto real_size = static_cast<mp_size_t>(limbs[0]);
    const mp_size_t before = 1 + std::abs(real_size);
    product.multiply(mpz_roinit_n(&real, limbs + 1, real_size),
                     mpz_roinit_n(&imag, limbs + before,
                                  entry.size < 0 ? entry.size + before : entry.size - before));
    return true;
  }
  return false;
}

void ComponentCache::Shard::append_limbs(const mpz_class& number) {
  const mp_limb_t* limbs = mpz_limbs_read(number.get_mpz_t());
  limbs_.insert(limbs_.end(), limbs, limbs + mpz_size(number.get_mpz_t()));
}

void ComponentCache::Shard::store(const Key& key, const Gaussian& count) {
  const std::scoped_lock lock(mutex_);
  if (bytes() > max_bytes_) evict();
  const bool is_complex = !count.is_real();
  const mpz_class& real = count.real();
  const std::size_t size = count.limbs() + (is_complex ? 1 : 0);
  mp_limb_t payload = mpz_getlimbn(real.get_mpz_t(), 0);
  if (size > 1) {
    payload = limbs_.size();
    make_room(limbs_, size, max_bytes_);
    if (is_complex) limbs_.push_back(mpz_size(real.get_mpz_t()) * sgn(real));
    append_limbs(real);
    if (is_complex) append_limbs(count.imag());
  }
  make_room(entries_, 1, max_bytes_);
  const int sign = sgn(is_complex ? count.imag() : real);
  entries_.push_back({key, payload, static_cast<std::int32_t>(size) * sign, bucket(key), ++clock_,
                      is_complex ? 1U : 0U});
  bucket(key) = static_cast<std::uint32_t>(entries_.size() - 1);
  if (entries_.size() > buckets_.size()) {
    reserve_huge(buckets_, 2 * buckets_.size());
    buckets_.resize(2 * buckets_.size());
    relink();
  }
}

void ComponentCache::Shard::relink() {
  std::fill(buckets_.begin(), buckets_.end(), kNone);
  for (std::uint32_t index = 0; index < entries_.size(); ++index) {
    entries_[index].next = std::exchange(bucket(entries_[index].key), index);
  }
}

// Drops the half that was used longest ago.
void ComponentCache::Shard::evict() {
  if (entries_.empty()) return;
  ++evictions_;
  std::vector<std::uint64_t> stamps;
  const std::size_t stride = 1 + (entries_.size() / kStampSamples);
  for (std::size_t index = 0; index < entries_.size(); index += stride) {
    stamps.push_back(entries_[index].stamp);
  }
  const auto median = stamps.begin() + (std::ssize(stamps) / 2);
  std::nth_element(stamps.begin(), median, stamps.end());

  std::size_t kept = 0;
  std::size_t kept_limbs = 0;
  for (Entry entry : entries_) {
    if (entry.stamp <= *median) continue;
    const auto size = static_cast<std::size_t>(std::abs(entry.size));
    if (size > 1) {
      if (entry.payload != kept_limbs)
        std::copy_n(&limbs_[entry.payload], size, &limbs_[kept_limbs]);
      entry.payload = kept_limbs;
      kept_limbs += size;
    }
    entries_[kept++] = entry;
  }
  entries_.resize(kept);
  limbs_.resize(kept_limbs);
  relink();
}

}  // namespace bpe
