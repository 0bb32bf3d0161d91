// What lowered Q# is built on. Its gates are the C++ ones, so both languages share one cost table.
#ifndef QADF_DETAIL_QSHARP_HPP
#define QADF_DETAIL_QSHARP_HPP

#include <qadf/library/costs.hpp>
#include <qadf/library/gates.hpp>
#include <qadf/detail/entry.hpp>

#ifdef QADF_ANALYSIS
#define QS_FAIL() ::abort()
#else
#include <qadf/detail/big_integer.hpp>
#define QS_FAIL() ::qadf::detail::fail("the program fails here\nuse other values", __FILE__, __LINE__)
#endif
#define QS_CONTROLLED_COST \
  "the cost of a black box under control is not known\nstate it in a controlled specialisation"
#define QS_NEGATIVE "the number of qubits is negative\nuse other values"
#define QS_TOO_LONG "an array is too long for a run to hold\nuse smaller values, or `evaluate`"
#define QS_NOT_UNITARY "a measurement has no Adjoint and no Controlled\nmove it out, or write the specialisation"
#define QS_ALLOCATE(name, size)                                                                              \
  QADF_RUNNING(if ((size) < 0) ::qadf::detail::fail(QS_NEGATIVE, __FILE__, __LINE__);)                       \
  const ::qadf::Register name(size);                                                                         \
  ::qs::took(size)
#define QS_FUNCTORS [[maybe_unused]] Controls controls, [[maybe_unused]] bool is_controlled, [[maybe_unused]] bool is_adjoint

namespace qs {

using Int = long long;
#ifdef QADF_ANALYSIS
using BigInt = __int128;  // the analysis gives this width no limit
constexpr bool runs = false;
#else
constexpr bool runs = true;
#endif
using Double = double;
using Bool = bool;
using Result = bool;
using Pauli = int;
struct Unit { bool operator==(const Unit&) const = default; };
struct String {};
struct Range {
  Int _0, _1, _2;  // start, step, end
  bool operator==(const Range&) const = default;
};

#ifdef QS_WIRED
struct Qubit { int wire = -1; };
using Wires = std::vector<Qubit>;
using Controls = const Wires&;
inline const Wires no_controls;
constexpr bool wired = true;
#else
// No count depends on which qubit is which, so an array of them is only its length.
struct Qubit {};
struct Wires {
  Int count = 0;
  Int size() const { return count; }
  void push_back(Qubit) { count++; }
};
using Controls = Int;
constexpr Controls no_controls = 0;
constexpr bool wired = false;
#endif

template <class Item> struct Holder { using type = std::vector<Item>; };
template <> struct Holder<Qubit> { using type = Wires; };
template <class Item>
using Array = typename Holder<Item>::type;

template <class Items>
Int length(const Items& items) { return static_cast<Int>(items.size()); }

inline Int length(const Range& r) {
  if (r._1 == 0) QS_FAIL();
  const Int span = r._1 > 0 ? r._2 - r._0 : r._0 - r._2;
  return span < 0 ? 0 : span / (r._1 > 0 ? r._1 : -r._1) + 1;
}

inline void check([[maybe_unused]] Int i, [[maybe_unused]] Int size) {
  QADF_RUNNING(if (i < 0 || i >= size) qadf::detail::fail("an index is out of range\nuse other values");)
}

// A negative index counts from the end, but not where one item is set.
inline Int place(Int i, Int size) {
  const Int from_start = i < 0 ? i + size : i;
  return check(from_start, size), from_start;
}

inline Int at(const Range& r, Int i) { return r._0 + i * r._1; }

#ifndef QS_WIRED
inline Qubit at(const Wires& all, Int i) { QADF_RUNNING(place(i, all.count);) return Qubit{}; }

inline Wires at(const Wires& all, const Range& r) {
  QADF_RUNNING(if (length(r)) place(r._0, all.count), place(at(r, length(r) - 1), all.count);)
  return {length(r)};
}

template <class Position, class Value>
void put(Wires&, const Position&, const Value&) {}

inline void append(Wires& all, const Wires& more) { all.count += more.count; }
#endif

template <class Item>
Item at(const std::vector<Item>& all, Int i) { return all[place(i, length(all))]; }

template <class Item>
std::vector<Item> at(const std::vector<Item>& all, const Range& r) {
  std::vector<Item> some;
  for (Int i = 0, count = length(r); i < count; i++) some.push_back(at(all, at(r, i)));
  return some;
}

template <class Item>
void put(std::vector<Item>& all, Int i, const Item& item) { check(i, length(all)), all[i] = item; }

template <class Item>
void put(std::vector<Item>& all, const Range& r, const std::vector<Item>& items) {
  for (Int i = 0, count = std::min(length(r), length(items)); i < count; i++)
    put<Item>(all, place(at(r, i), length(all)), items[i]);
}

inline void append(String&, const String&) {}

template <class Item>
void append(std::vector<Item>& all, const std::vector<Item>& more) {
  for (Int i = 0, count = length(more); i < count; i++) all.push_back(more[i]);
}

}  // namespace qs

#ifdef QADF_VECTOR_MODEL
#include <qadf/detail/qsharp_rows.hpp>
#endif

namespace qs {

template <class Items>
Items joined(const Items& first, const Items& second) {
  Items both = first;
  append(both, second);
  return both;
}

template <class Item>
Array<Item> listed(std::initializer_list<Item> items) {
  if constexpr (std::is_same_v<Item, Qubit> && !wired) return {length(items)};
  else return Array<Item>(items);
}

template <class Item>
Array<Item> repeated(const Item& item, Int count) {
  if (count < 0) QS_FAIL();
  QADF_RUNNING(if (count > Int{1} << 36 && !std::is_same_v<Item, Qubit>) qadf::detail::fail(QS_TOO_LONG);)
  if constexpr (std::is_same_v<Item, Qubit> && !wired) return {count};
  else return Array<Item>(count, item);
}

template <class Item>
std::vector<Item>* written_out(std::vector<Item>& all) { return &all; }

// An operand that a later one may set.
template <class Value>
Value copied(const Value& value) { return value; }

// A parameter of the entry, of which only the length is known, unless data is given.
template <class Item>
Array<Item>& given(const char* name, Int count) {
  auto& all = qadf::entry::blank<Array<Item>>(name);
#ifdef QADF_ANALYSIS
  qadf::entry::container<std::vector<Item>>(written_out(all), name, count);
#else
  ::new (&all) std::vector<Item>(count);
  qadf_given(name, &all);
#endif
  return all;
}

// A call, so that the compiler does not fold arithmetic on BigInt literals in 64 bits.
inline BigInt big(Int n) { return n; }

inline Double power(Double base, Double exponent) { return std::pow(base, exponent); }
inline Double remainder(Double a, Double b) { return std::fmod(a, b); }

#ifdef QADF_ANALYSIS
extern "C" Int qadf_power(Int base, Int exponent) noexcept;
extern "C" BigInt qadf_big_power(BigInt base, Int exponent) noexcept;
extern "C" BigInt qadf_big_integer(const char* name) noexcept;
inline BigInt power(BigInt base, Int exponent) { return qadf_big_power(base, exponent); }
#else
inline BigInt qadf_big_integer(const char* name) {
  return BigInt::from_digits(qadf::entry::given(std::string("VALUE_") + name));
}
inline BigInt power(const BigInt& base, Int exponent) {
  if (exponent < 0) QS_FAIL();
  const BigInt half = exponent > 1 ? power(base, exponent / 2) : 1;
  return half * half * (exponent % 2 ? base : 1);
}
#endif

// Complex is the only pair that the checker lets into arithmetic.
template <class C>
concept Pair = requires(C c) { c._1; };
template <Pair C> C operator+(const C& a) { return a; }
template <Pair C> C operator-(const C& a) { return {-a._0, -a._1}; }
template <Pair C> C operator+(const C& a, const C& b) { return {a._0 + b._0, a._1 + b._1}; }
template <Pair C> C operator-(const C& a, const C& b) { return a + -b; }
template <Pair C> C operator+(const C& a, Double b) { return {a._0 + b, a._1}; }
template <Pair C> C operator-(const C& a, Double b) { return a + -b; }
template <Pair C> C operator+(Double a, const C& b) { return b + a; }
template <Pair C> C operator-(Double a, const C& b) { return -b + a; }
template <Pair C> C operator*(const C& a, const C& b) { return {a._0 * b._0 - a._1 * b._1, a._0 * b._1 + a._1 * b._0}; }

template <Pair C>
C operator/(const C& a, const C& b) {
  const Double norm = b._0 * b._0 + b._1 * b._1;
  return {(a._0 * b._0 + a._1 * b._1) / norm, (a._1 * b._0 - a._0 * b._1) / norm};
}

template <Pair C>
C power(const C& base, const C& exponent) {
  const C log = exponent * C{std::log(std::sqrt(base._0 * base._0 + base._1 * base._1)), std::atan2(base._1, base._0)};
  return {std::exp(log._0) * std::cos(log._1), std::exp(log._0) * std::sin(log._1)};
}

// The qubits taken so far. The lowered program defines `took`, to count only if it has a `parallel`.
inline Int allocated = 0;
inline void took(Int count);

// Within a `parallel`, no qubit is reused, or none until `most` have been taken.
class Parallel {
 public:
  Parallel(bool limited, Int most) : limited_(limited), most_(most), before_(allocated) {
    if (most < 0) QS_FAIL();
    if (limited ? open_ > 0 : open_limited_ > 0)
      QADF_REFUSE("a `parallel within` and another `parallel` are nested\nkeep the outer one");
    open_++, open_limited_ += limited;
  }
  Parallel(const Parallel&) = delete;
  ~Parallel() {
    open_--, open_limited_ -= limited_;
    const qadf::Register fresh(limited_ ? std::min(most_, allocated - before_) : allocated - before_);
  }

 private:
  static inline Int open_ = 0, open_limited_ = 0;
  const bool limited_;
  const Int most_, before_;
};

inline Int power(Int base, Int exponent) {
#ifdef QADF_ANALYSIS
  return qadf_power(base, exponent);
#else
  if (exponent < 0) QS_FAIL();
  unsigned long long result = 1, square = base;
  for (; exponent; exponent /= 2, square *= square) result *= exponent % 2 ? square : 1;
  return static_cast<Int>(result);
#endif
}

// The operators of a generic callable, whose types only the compiler knows.
template <class Value>
Value plus(const Value& a, const Value& b) {
  if constexpr (requires { a + b; }) return a + b;
  else return joined(a, b);
}
inline Int remainder(Int a, Int b) { return a % b; }
inline BigInt remainder(BigInt a, BigInt b) { return a % b; }
inline Int shifted(Int n, Int left) { return left < 0 ? n >> -left : n << left; }
inline BigInt shifted(BigInt n, Int left) { return left < 0 ? n >> -left : n * power(big(2), left); }

// What a closure has captured. The analysis never frees it, which spares it the counting.
struct Captured {
  QADF_RUNNING(long owners = 1; virtual ~Captured() = default;)
};

template <class In, class Out>
struct Callable {
  Out (*call)(const Captured*, Controls, bool, bool, const In&) = nullptr;
  Captured* captured = nullptr;
#ifndef QADF_ANALYSIS
  Callable() = default;
  Callable(const Callable& other) : call(other.call), captured(other.captured) { if (captured) captured->owners++; }
  Callable& operator=(Callable other) { return call = other.call, std::swap(captured, other.captured), *this; }
  ~Callable() { if (captured && --captured->owners == 0) delete captured; }
#endif
};

template <class In, class Out, class Body>
Callable<In, Out> closure(const Body& body) {
  struct Held : Captured {
    Body body;
    explicit Held(const Body& given) : body(given) {}
  };
  Callable<In, Out> made;
  made.captured = new Held(body);
  made.call = [](const Captured* held, QS_FUNCTORS, const In& in) -> Out {
    return static_cast<const Held*>(held)->body(controls, is_controlled, is_adjoint, in);
  };
  return made;
}

template <class In, class Out>
Out invoke(const Callable<In, Out>& f, QS_FUNCTORS, const std::type_identity_t<In>& in) {
  return f.call(f.captured, controls, is_controlled, is_adjoint, in);
}

// Only a simulator can answer this, so the analysis takes both answers and a run says yes.
inline Bool CheckZero(QS_FUNCTORS, Qubit) {
  QADF_RUNNING(return true;)
  return std::rand() == 0;
}

inline Unit Precondition(QS_FUNCTORS, [[maybe_unused]] Bool holds) {
  QADF_RUNNING(if (!holds) qadf::detail::fail("a Std callable is given arguments that it rejects\nuse other values");)
  return {};
}

// A register may be wider than an Int.
inline Bool Bit(QS_FUNCTORS, Int number, Int position) {
  QADF_RUNNING(position = std::min<Int>(position, 63);)
  return ((number >> position) & 1) == 1;
}

// To the analysis a draw is any number in its range, and not only one that rand() can give.
inline Double DrawRandomDouble(QS_FUNCTORS, Double least, Double most) {
#ifdef QADF_ANALYSIS
  return std::fmin(std::fmax(drand48(), least), most);
#else
  return least + (most - least) * (std::rand() / (RAND_MAX + 1.0));
#endif
}
inline Int DrawRandomInt(QS_FUNCTORS, Int least, Int most) {
#ifdef QADF_ANALYSIS
  return std::min(std::max<Int>(mrand48(), least), most);
#else
  return least + std::rand() % (most - least + 1);
#endif
}

template <class Item>
Int Length(QS_FUNCTORS, const Array<Item>& items) { return length(items); }

#define QS_MATH(name, Out, function) \
  inline Out name(QS_FUNCTORS, Double x) { return static_cast<Out>(std::function(x)); }
QS_MATH(Lg, Double, log2) QS_MATH(Log, Double, log) QS_MATH(Log10, Double, log10) QS_MATH(Sqrt, Double, sqrt)
QS_MATH(Sin, Double, sin) QS_MATH(Cos, Double, cos) QS_MATH(Tan, Double, tan)
QS_MATH(Sinh, Double, sinh) QS_MATH(Cosh, Double, cosh) QS_MATH(Tanh, Double, tanh)
QS_MATH(ArcSin, Double, asin) QS_MATH(ArcCos, Double, acos) QS_MATH(ArcTan, Double, atan)
QS_MATH(Truncate, Int, trunc) QS_MATH(LogGammaD, Double, lgamma)

// Std's Ceiling and Floor overlook a fraction that is only rounding error. A formula's reals have none.
inline Double snapped(Double x) { return std::fabs(x - std::trunc(x)) <= 1e-15 ? std::trunc(x) : x; }
inline Int Ceiling(QS_FUNCTORS, Double x) { QADF_RUNNING(x = snapped(x);) return static_cast<Int>(std::ceil(x)); }
inline Int Floor(QS_FUNCTORS, Double x) { QADF_RUNNING(x = snapped(x);) return static_cast<Int>(std::floor(x)); }
inline Double ArcTan2(QS_FUNCTORS, Double y, Double x) { return std::atan2(y, x); }
inline Double IntAsDouble(QS_FUNCTORS, Int n) { return static_cast<Double>(n); }
inline BigInt IntAsBigInt(QS_FUNCTORS, Int n) { return n; }
inline Int BigIntAsInt(QS_FUNCTORS, BigInt n) { return static_cast<Int>(n); }
inline Int BitSizeI(QS_FUNCTORS, Int n) { return n > 0 ? 64 - __builtin_clzll(n) : 0; }
#ifdef QADF_ANALYSIS
inline Int BitSizeL(QS_FUNCTORS, BigInt n) { return n > 0 ? 128 - __builtin_clzg(static_cast<unsigned __int128>(n)) : 0; }
#else
inline Int BitSizeL(QS_FUNCTORS, BigInt n) { return n > 0 ? n.bits() : 0; }
#endif
inline Int TrailingZeroCountI(QS_FUNCTORS, Int n) {
  if (n == 0) QS_FAIL();
  return __builtin_ctzll(n);
}
inline Int TrailingZeroCountL(QS_FUNCTORS, BigInt n) {
  if (n == 0) QS_FAIL();
#ifdef QADF_ANALYSIS
  return __builtin_ctzg(static_cast<unsigned __int128>(n));
#else
  return (n & -n).bits() - 1;
#endif
}
inline Bool IsInfinite(QS_FUNCTORS, Double x) { return std::isinf(x); }

// A black box's gates, which count as the ones that are written out do.
inline Unit CostOfTs(QS_FUNCTORS, Int count) { return Q_COST(T, count), Unit{}; }
inline Unit CostOfToffolis(QS_FUNCTORS, Int count) { return qadf::lib::cost_toffolis(count), Unit{}; }
inline Unit CostOfRotations(QS_FUNCTORS, Int count) { return qadf::lib::cost_rotations(count), Unit{}; }
inline Unit CostOfMeasurements(QS_FUNCTORS, Int count) { return Q_COST(measurements, count), Unit{}; }

inline Int HammingWeightI(QS_FUNCTORS, Int n) { return __builtin_popcountll(n); }

}  // namespace qs

#ifdef QS_WIRED
#include <qadf/detail/qsharp_wired.hpp>
#else
#include <qadf/detail/qsharp_counted.hpp>
#endif

#endif
