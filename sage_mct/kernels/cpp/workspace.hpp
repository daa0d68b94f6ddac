// Large blocks of memory. Touching a fresh page costs as much as thousands of products.
#pragma once
#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <new>
#include <vector>

namespace mct {

// Aligned for any vector, and in huge pages where it is worth it. Release it with std::free.
inline void* allocate(size_t bytes) {
  constexpr size_t HUGE_PAGE = size_t(2) << 20;
  const bool huge = bytes >= 2 * HUGE_PAGE;
  void* block = nullptr;
  if (posix_memalign(&block, huge ? HUGE_PAGE : 64, bytes ? bytes : 1)) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (huge) madvise(block, bytes / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
  return block;
}

// The blocks of one computation, which the next of the same shape uses again.
class Workspace {
 public:
  // The content is undefined. Any thread may call this.
  template <class T>
  T* take(size_t count) {
    if (count > PTRDIFF_MAX / sizeof(T)) throw std::bad_alloc();
    const std::lock_guard<std::mutex> lock(mutex_);
    if (taken_ == blocks_.size()) blocks_.emplace_back();
    Block& block = blocks_[taken_++];
    if (block.bytes < count * sizeof(T) || !block.data) {
      block.data.reset();
      block.data.reset(allocate(count * sizeof(T))), block.bytes = count * sizeof(T);
    }
    return static_cast<T*>(block.data.get());
  }

  // Takes all blocks back.
  Workspace& reset() { return taken_ = 0, *this; }

 private:
  struct Free {
    void operator()(void* block) const { std::free(block); }
  };
  struct Block {
    std::unique_ptr<void, Free> data;
    size_t bytes = 0;
  };
  std::vector<Block> blocks_;
  size_t taken_ = 0;
  std::mutex mutex_;
};

}  // namespace mct
