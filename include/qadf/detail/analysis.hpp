// The annotations as the analysis sees them: epsilons are inputs, and gates add to counters.
// QADF_ANALYSIS is 1 in a cost source, 2 in an error source, and 3 in the one that serves for both.
#ifndef QADF_DETAIL_ANALYSIS_HPP
#define QADF_DETAIL_ANALYSIS_HPP

#include <qadf/detail/common.hpp>

extern "C" {
void qadf_add(const char* metric, double amount) noexcept;
void qadf_add_error(const char* metric, double amount) noexcept;
void qadf_peak(const char* metric, long long level) noexcept;
double qadf_epsilon(const char* name) noexcept;
double qadf_synthesis(double epsilon) noexcept;  // T gates per rotation, in the chosen model
int qadf_eighths(double angle) noexcept;
long long qadf_integer(const char* name) noexcept;
double qadf_real(const char* name) noexcept;
void* qadf_data(const char* name) noexcept;
void qadf_given(const char* name, void* place) noexcept;
void qadf_forget(const void* object, const char* name) noexcept;
bool qadf_measure() noexcept;
void qadf_max_iterations(long long count) noexcept;
void qadf_refuse(const char* message_and_remedy) noexcept;
void qadf_enter(int site) noexcept;
void qadf_leave() noexcept;
// These are for depth; see passes/calls/depths.py.
void qadf_replace(const char* metric, int amount, bool when, int conditioned) noexcept;
void qadf_beside() noexcept;
void qadf_layers(long long layers, int apart, int controlled, int conditioned) noexcept;
int qadf_distinct(const int* a, const int* b, long long size) noexcept;
void qadf_promise() noexcept;
void qadf_hold(long long alive, int controlled, int conditioned) noexcept;
void qadf_release(long long alive) noexcept;
}

#ifdef QADF_DISCOVER
#define QADF_MARK(what) __attribute__((annotate(what)))
#else
#define QADF_MARK(what)
#endif

#ifdef __clang__
#define QADF_DROP __attribute__((annotate("qadf.dont_care")))
#else
#define QADF_DROP
#endif

#if QADF_ANALYSIS == 3
#define QADF_ADD(metric, amount)                                                            \
  (QADF_CONSTANT(::qadf::detail::same(metric, "error")) ? qadf_add_error(metric, (amount)) \
                                                        : qadf_add(metric, (amount)))
#else
#define QADF_ADD(metric, amount)                                                 \
  (QADF_CONSTANT(::qadf::detail::same(metric, "error") == (QADF_ANALYSIS == 2)) \
       ? qadf_add(metric, (amount))                                              \
       : void((amount)))
#endif
#define QADF_EPSILON(name) qadf_epsilon(name)
#define QADF_LIMIT(count) qadf_max_iterations(count)
#define QADF_REFUSE(text) qadf_refuse(text)
#define QADF_BLACK_BOX() (::qadf::detail::controlled ? qadf_refuse(QADF_CONTROLLED_COST) : void())
#define QADF_MEASURE(qubit) (void(qubit), qadf_measure())
#define QADF_PEAK(level) qadf_peak("qubits", level)
// The length of the circuit, so that `circuit` can refuse a long one before it starts.
#define QADF_EMIT(kind, ...) QADF_ADD("qadf_size", QADF_CONSTANT(::qadf::is_composite(kind)) ? 0 : 1)
#define QADF_RUNNING(...)

// What this function has added to a metric is only so much.
#define QADF_IN_ALL(metric, amount, when) qadf_replace(metric, amount, QADF_CONSTANT(when), 0)
// The same, unless its gates take turns on an outcome.
#define QADF_OVERLAPPED(metric, amount, when) \
  qadf_replace(metric, amount, QADF_CONSTANT(when), ::qadf::detail::conditioned)
// Ends a loop's body. After the loop, QADF_LAYERS says how many trips one path can go through.
#define QADF_BESIDE() qadf_beside()
#define QADF_LAYERS(layers, apart) \
  qadf_layers(layers, apart, ::qadf::detail::controlled, ::qadf::detail::conditioned)

namespace qadf::detail {

// Marks a call, so that the epsilons declared under it can have values of their own.
struct Site {
  explicit Site(int number) { qadf_enter(number); }
  ~Site() { qadf_leave(); }
};

}  // namespace qadf::detail

#endif
