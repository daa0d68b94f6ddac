// The vector kernels hold residues in doubles, and are exact only when these round to nearest.
#pragma once
#include <cfenv>

namespace mct {

// Gives the calling thread the default floating-point environment, from enter() to leave().
// Threads that it starts meanwhile inherit that environment.
class Rounding {
 public:
  void enter() {
    std::fegetenv(&saved_);
    std::fesetenv(FE_DFL_ENV);
  }
  void leave() const { std::fesetenv(&saved_); }

 private:
  std::fenv_t saved_;
};

}  // namespace mct
