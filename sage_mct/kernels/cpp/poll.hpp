// How a kernel that runs without the GIL learns that it must stop.
#pragma once
#include <atomic>
#include <chrono>

namespace mct {

// Thrown when the hook has set a Python exception.
struct Interrupted {};

// Call it often: it consults the hook at most every few milliseconds, and throws to stop.
class Poll {
 public:
  using Hook = bool (*)();
  explicit Poll(Hook hook = nullptr) : hook_(hook), next_(Clock::now() + period()) {}
  // For a thread that another one stops.
  explicit Poll(const std::atomic<bool>* stop) : hook_(nullptr), stop_(stop) {}
  void operator()() {
    if (stop_ && *stop_) throw Interrupted{};
    if (!hook_ || Clock::now() < next_) return;
    if (hook_()) throw Interrupted{};
    next_ = Clock::now() + period();
  }

 private:
  using Clock = std::chrono::steady_clock;
  static Clock::duration period() { return std::chrono::milliseconds(15); }
  Hook hook_;
  const std::atomic<bool>* stop_ = nullptr;
  Clock::time_point next_;
};

}  // namespace mct
