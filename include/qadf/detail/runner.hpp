// The harness behind `count` and `circuit`. Its settings come in environment variables, and it
// reports in the file that QADF_REPORT names, so that the kernel's own output cannot interfere.
#ifndef QADF_DETAIL_RUNNER_HPP
#define QADF_DETAIL_RUNNER_HPP

#include <cstdint>
#include <ctime>

#if __has_include(<sys/prctl.h>)
#include <sys/prctl.h>
#endif

#include <qadf/detail/given.hpp>
#include <qadf/detail/watcher.hpp>

namespace qadf::entry {

inline std::FILE* report = nullptr;
inline std::clock_t began = 0;  // once the arguments are made

[[noreturn]] inline void finish(int status) {
  std::fflush(nullptr);
  std::_Exit(status);
}

// The array that a pointer parameter sees. Each array of ints holds qubit numbers of its own.
constexpr int array_length = 1 << 22;
inline int next_wire = 0;
// Far from the arrays' numbers, and from any that the kernel writes itself, as in H(0).
constexpr int first_register_wire = 1 << 30;

inline void* storage(std::size_t size, const char*) { return std::calloc(size + 1, 1); }

template <class Element>
Element* elements(long long size, const char* name) {
  if (has_data(name)) return static_cast<Element*>(given_or(nullptr, name));
  if (size > 1 << 28 || next_wire > 1 << 29) detail::fail(std::string(name) + " is too long to build");
  const int length = size < 0 ? array_length : static_cast<int>(size);
  using Stored = std::conditional_t<std::is_arithmetic_v<Element>, Element, long double>;
  auto* made = static_cast<Element*>(storage(sizeof(Stored) * length, name));
  if constexpr (std::is_same_v<Element, int>) {
    std::fprintf(report, "wires %d %d %d %s\n", next_wire, length, size >= 0, name);
    for (int i = 0; i < length; i++) made[i] = next_wire++;
    began = std::clock();
  }
  return made;
}

template <class Value>
void opaque(void* place, const char* name) {
  if constexpr (std::is_default_constructible_v<Value> && !std::is_array_v<Value>) ::new (place) Value();
  else if constexpr (!std::is_trivially_copyable_v<Value>)
    detail::fail(std::string("cannot make a value for ") + name + "\nwrite an entry that builds it");
}

// Supplies outcomes and, for `circuit`, writes each gate as a binary record.
class Recorder : public Backend {
 public:
  explicit Recorder(std::FILE* out) : out_(out) {}
  long long measured = 0;

  void flush() {
    if (out_ && std::fflush(out_) != 0) detail::fail(no_room);
  }

  bool accepts(GateKind kind) const override { return whole_ >> static_cast<int>(kind) & 1; }
  void apply(const Gate& gate) override { write(static_cast<int>(gate.kind), gate); }

  void apply_if_slot(const Gate& gate, int slot) override { write(static_cast<int>(gate.kind), gate, slot); }
  void measure_to_slot(int qubit, int slot) override { write(-1, {GateKind::Reset, {qubit, -1, -1}, 0, 0}, slot); }

  bool measure(int qubit) override {
    measure_to_slot(qubit, -1);
    // splitmix64
    std::uint64_t x = seed_ += 0x9e3779b97f4a7c15u;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9u, x = (x ^ x >> 27) * 0x94d049bb133111ebu;
    const long long position = measured++;
    return pattern_.empty() ? x >> 63 : pattern_[position % pattern_.size()] == '1';
  }

  void black_box(const char* file, int line) override {
    if (out_) detail::fail("a black box has no gates to write\nreplace this Q_COST by gates", file, line);
  }

 private:
  void write(int kind, const Gate& gate, int slot = -1) {
    if (!out_) return;
    if (--room_ < 0) detail::fail("the circuit is longer than the limit\nuse smaller values, or raise --max-gates");
    const struct {
      std::int32_t kind, a, b, c;
      std::int64_t slot;
      double angle, epsilon;
    } record = {kind, gate.qubits[0], gate.qubits[1], gate.qubits[2], slot, gate.angle, gate.epsilon};
    if (std::fwrite(&record, sizeof record, 1, out_) != 1) detail::fail(no_room);
  }

  std::FILE* out_;
  long long room_ = std::strtoll(given("MAX_GATES"), nullptr, 10);
  long long whole_ = std::strtoll(given("WHOLE"), nullptr, 10);  // a bit for each kind
  std::string pattern_ = given("OUTCOMES");
  std::uint64_t seed_ = std::strtoull(given("SEED"), nullptr, 10);
};

inline Recorder* recorder = nullptr;
inline WireWatcher* wires = nullptr;

// Runs before the kernel's own globals are made, since they may declare epsilons.
inline void start() {
  if (report) return;
#ifdef PR_SET_PDEATHSIG
  prctl(PR_SET_PDEATHSIG, 9);  // nobody else would stop it, if its parent is killed
#endif
  report = std::fopen(given("REPORT"), "w");
  detail::on_failure = [](detail::Failure failure, const char* text, const char* file, int line) {
    std::fprintf(report, "failure %s %s\n%d %s\n%s\n", failure.kind, failure.epsilon, line, file, text);
    finish(1);
  };
  detail::read_settings(given("EPSILONS"));
  detail::has_sites = true;
  detail::next_qubit = first_register_wire;
  detail::backend = recorder = new Recorder(*given("GATES") ? std::fopen(given("GATES"), "wb") : nullptr);
  detail::harness_watcher = wires = new WireWatcher(*given("DEPTHS"), given("REPORT"));
  if (*given("WATCH")) detail::watcher = wires;
  detail::in_harness = true;
  detail::writing = *given("GATES");
  detail::muted = !detail::writing;
  began = std::clock();
}

[[noreturn]] inline void stop() {
  recorder->flush();
  std::fprintf(report, "seconds %.9f\n", static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC);
  std::fprintf(report, "measured %lld\nregisters %d %d\n", recorder->measured, first_register_wire,
               detail::next_qubit);
  for (auto* entry = detail::Named<long double>::first; entry; entry = entry->next)
    std::fprintf(report, "total %.21Lg %s\n", entry->value, entry->name.c_str());
  for (const double depth : wires->depths) std::fprintf(report, "depth %.17g\n", depth);
  std::fputs("done\n", report);
  finish(0);
}

}  // namespace qadf::entry

inline long long qadf_integer(const char* name) {
  return std::strtoll(qadf::entry::given(std::string("VALUE_") + name), nullptr, 10);
}

inline double qadf_real(const char* name) {
  return std::strtod(qadf::entry::given(std::string("VALUE_") + name), nullptr);
}

#endif
