// Included before any target pragma, so that library code never gets the wider instructions.
#pragma once
#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <memory>
#include <new>
#include <unordered_set>
#include <utility>
#include <vector>

#include "../kernels.hpp"
#include "../markowitz.hpp"
#include "../parallel.hpp"
