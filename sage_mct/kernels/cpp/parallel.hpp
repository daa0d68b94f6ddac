// Threads inside one kernel, for when a single prime is all there is to compute.
#pragma once
#include <atomic>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "poll.hpp"

namespace mct {

// Runs task(i, worker, poll) for i < count, on workers numbered below `threads`. Worker 0 is the
// caller, whose poll decides for all.
inline void in_parallel(size_t count, size_t threads, Poll& poll,
                        const std::function<void(size_t, size_t, Poll&)>& task) {
  std::atomic<size_t> next{0};
  std::atomic<bool> stop{false};
  std::exception_ptr failure;
  std::mutex mutex;
  const auto work = [&](size_t worker, Poll& own) {
    try {
      for (size_t i; !stop && (i = next++) < count;) task(i, worker, own);
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex);
      if (!stop.exchange(true)) failure = std::current_exception();
    }
  };
  std::vector<std::thread> others;
  others.reserve(threads);
  try {
    for (size_t worker = 1; worker < threads && worker < count; ++worker)
      others.emplace_back([&, worker] {
        Poll own(&stop);
        work(worker, own);
      });
  } catch (const std::system_error&) {
    // No more threads to be had: those that started do the work.
  }
  work(0, poll);
  for (std::thread& thread : others) thread.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace mct
