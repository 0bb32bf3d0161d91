// The annotations. A kernel that uses them is ordinary C++17.
#ifndef QADF_EPSILONS_HPP
#define QADF_EPSILONS_HPP

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#ifdef QADF_ANALYSIS
#include <qadf/detail/analysis.hpp>
#else
#include <qadf/detail/running.hpp>
#endif

#ifndef M_PI
#define M_PI 3.14159265358979323846
#endif

using std::abs;
using std::max;
using std::min;

// Defines a kind of error. Each declaration of it that runs adds its value to the total error.
#define REGISTER_EPSILON(name)                                  \
  struct QADF_MARK("qadf.epsilon") name {                       \
    double value;                                               \
    name() : value(QADF_EPSILON(#name)) { QADF_ADD("error", value); } \
    operator double() const { return value; }                   \
  };

// Marks a quantum function: void Q_FUNC f(...).
#define Q_FUNC QADF_MARK("qadf.function")

// Drops a parameter from the analysis: void f(DONT_CARE double angle).
#define DONT_CARE QADF_DROP

// Adds to a metric. This is how a black box states its cost.
#define Q_COST(metric, amount)                                                       \
  (QADF_CONSTANT(::qadf::detail::counts_gates(#metric)) ? QADF_BLACK_BOX() : void(), \
   QADF_ADD(#metric, amount))

// As the first statement of a loop body, promises that the body runs at most `count` times.
#define Q_MAX_ITERATIONS(count) QADF_LIMIT(count)

#endif
