// The kernels for any 64-bit processor, and for primes too large for the vector kernels.
#include "lanes/prelude.hpp"

namespace mct::portable {

constexpr const char* NAME = "portable";

#include "lanes/integer_field.hpp"
#include "lanes/variant.hpp"

}  // namespace mct::portable

const mct::Kernels* mct::portable_kernels() { return portable::instance(); }
