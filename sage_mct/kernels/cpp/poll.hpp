// How a kernel that runs without the GIL learns that it must stop.
#pragma once
#include <atomic>
#include <chrono>
#include <exception>

namespace mct {

// Thrown when the hook has set a Python exception.
struct Interrupted {};

// Call it often: it consults the hook at most every few milliseconds, and throws to stop.
class Poll {
 public:
  using Hook = bool (*)();
  explicit Poll(Hook hook = nullptr) : hook_(hook), next_(Clock::now() + period()) { prepare_to_throw(); }
  // For a thread that another one stops.
  explicit Poll(const std::atomic<bool>* stop) : hook_(nullptr), stop_(stop) { prepare_to_throw(); }
  void operator()() {
    if (stop_ && *stop_) throw Interrupted{};
    if (!hook_ || Clock::now() < next_) return;
    if (hook_()) throw Interrupted{};
    next_ = Clock::now() + period();
  }

 private:
  using Clock = std::chrono::steady_clock;
  static Clock::duration period() { return std::chrono::milliseconds(15); }
  // A thread's first exception allocates thread-local data, and glibc aborts if that fails. Have it
  // allocated now, before the exception is std::bad_alloc.
  static void prepare_to_throw() { (void)std::current_exception(); }
  Hook hook_;
  const std::atomic<bool>* stop_ = nullptr;
  Clock::time_point next_;
};

}  // namespace mct
