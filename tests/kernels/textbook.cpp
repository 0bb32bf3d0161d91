//// closed: Cuccaro's ripple-carry adder
#include <cassert>
using Wires = std::vector<int>;
void majority(int c, int b, int a) { CNOT(a, b); CNOT(a, c); Toffoli(c, b, a); }
void unmajority(int c, int b, int a) { Toffoli(c, b, a); CNOT(a, c); CNOT(c, b); }
void add(const Wires& a, const Wires& b, int carry_in, int carry_out) {
  assert(!a.empty() && a.size() == b.size());
  for (size_t i = 0; i < a.size(); ++i) majority(i == 0 ? carry_in : a[i - 1], b[i], a[i]);
  CNOT(a.back(), carry_out);
  for (size_t i = a.size(); i-- > 0;) unmajority(i == 0 ? carry_in : a[i - 1], b[i], a[i]);
}
////
add(Wires(q, q + n), Wires(q + n, q + 2 * n), q[2 * n], q[2 * n + 1]);
//// closed: Draper's adder, with rotations cut off at distance k
#include <span>
void fourier(std::span<const int> b, int cutoff, double sign) {
  const int size = static_cast<int>(b.size());
  for (int step = 0; step < size; ++step) {
    const int i = sign > 0 ? size - 1 - step : step;
    if (sign > 0) H(b[i]);
    for (int j = std::max(0, i - cutoff); j < i; ++j) CR(b[j], sign * std::ldexp(M_PI, j - i), b[i]);
    if (sign < 0) H(b[i]);
  }
}
////
const std::span<const int> a(q, n), b(q + n, n);
fourier(b, k, +1);
for (int i = 0; i < n; ++i)
  for (int j = i; j >= 0; --j) {
    if (i - j > k) break;
    CR(a[j], std::ldexp(M_PI, j - i), b[i]);
  }
fourier(b, k, -1);
//// open: a carry-lookahead adder
int floor_log2(int x) { int bits = 0; while (x >>= 1) ++bits; return bits; }
////
const int *a = q, *b = q + n, *z = q + 2 * n, *work = q + 3 * n + 1;
auto p = [&](int t, int m) { return t == 0 ? b[m] : work[(t - 1) * n + m]; };
auto propagate = [&](int t) {
  for (int m = 1; m < (n >> t); ++m) Toffoli(p(t - 1, 2 * m), p(t - 1, 2 * m + 1), p(t, m));
};
const int levels = floor_log2(n);
for (int i = 0; i < n; ++i) Toffoli(a[i], b[i], z[i + 1]);
for (int i = 1; i < n; ++i) CNOT(a[i], b[i]);
for (int t = 1; t < levels; ++t) propagate(t);
for (int t = 1; t <= levels; ++t)
  for (int m = 0; m < (n >> t); ++m)
    Toffoli(z[(m << t) + (1 << (t - 1))], p(t - 1, 2 * m + 1), z[(m + 1) << t]);
for (int t = levels; t >= 1; --t)
  for (int m = 1; m <= (n - (1 << (t - 1))) / (1 << t); ++m)
    Toffoli(z[m << t], p(t - 1, 2 * m), z[(m << t) + (1 << (t - 1))]);
for (int t = levels - 1; t >= 1; --t) propagate(t);
for (int i = 0; i < n; ++i) CNOT(b[i], z[i]);
CNOT(a[0], z[0]);
for (int i = 1; i < n; ++i) CNOT(a[i], b[i]);
//// worst: Gidney's adder, uncomputed by measurement
void compute_and(int x, int y, int t) {
  H(t); T(t);
  CNOT(x, t); CNOT(y, t); CNOT(t, x); CNOT(t, y);
  Tdg(x); Tdg(y); T(t);
  CNOT(t, x); CNOT(t, y);
  H(t); S(t);
}
void uncompute_and(int x, int y, int t) {
  H(t);
  if (Measure(t)) { CZ(x, y); X(t); }
}
////
const int *a = q, *b = q + n, *carry = q + 2 * n;
for (int i = 0; i < n - 1; ++i) {
  if (i > 0) { CNOT(carry[i - 1], a[i]); CNOT(carry[i - 1], b[i]); }
  compute_and(a[i], b[i], carry[i]);
  if (i > 0) CNOT(carry[i - 1], carry[i]);
}
if (n > 1) CNOT(carry[n - 2], b[n - 1]);
for (int i = n - 2; i >= 0; --i) {
  if (i > 0) CNOT(carry[i - 1], carry[i]);
  uncompute_and(a[i], b[i], carry[i]);
  if (i > 0) CNOT(carry[i - 1], a[i]);
}
for (int i = 0; i < n; ++i) CNOT(a[i], b[i]);
//// open: a comparator against the constant k
#include <cstdint>
// Flips `result` if x > constant, by carrying "greater so far" up from the lowest bit.
void greater_than(const int* x, int width, std::uint64_t constant, const int* work, int result) {
  auto step = [&](int i) {
    const bool bit = (constant >> i) & 1;
    if (!bit) { CNOT(x[i], work[i + 1]); CNOT(work[i], work[i + 1]); }
    Toffoli(x[i], work[i], work[i + 1]);
  };
  for (int i = 0; i < width; ++i) step(i);
  CNOT(work[width], result);
  for (int i = width - 1; i >= 0; --i) step(i);
}
////
greater_than(q, n, k, q + n, q[2 * n + 1]);
//// closed: a shift-and-add multiplier, modulo 2^n
struct Reg {
  const int* wires;
  size_t size;
  int operator[](size_t i) const { return wires[i]; }
  Reg low(size_t count) const { return {wires, count}; }
  Reg from(size_t start) const { return {wires + start, size - start}; }
};
void controlled_add(int control, Reg a, Reg b, int zero) {
  auto carry = [&](size_t i) { return i ? a[i - 1] : zero; };
  for (size_t i = 0; i + 1 < a.size; ++i) {
    CNOT(a[i], b[i]); CNOT(a[i], carry(i)); Toffoli(carry(i), b[i], a[i]);
  }
  const size_t top = a.size - 1;
  Toffoli(control, a[top], b[top]);
  Toffoli(control, carry(top), b[top]);
  for (size_t i = top; i-- > 0;) {
    Toffoli(carry(i), b[i], a[i]); Toffoli(control, carry(i), b[i]);
    CNOT(a[i], carry(i)); CNOT(a[i], b[i]);
  }
}
////
const size_t width = n;
const Reg x{q, width}, y{q + n, width}, product{q + 2 * n, width};
for (size_t i = 0; i < width; ++i) controlled_add(x[i], y.low(width - i), product.from(i), q[3 * n]);
//// closed: an incrementer from recursive multi-controlled NOTs
void mcx(std::vector<int> controls, int target, const int* work) {
  switch (controls.size()) {
    case 0: X(target); return;
    case 1: CNOT(controls[0], target); return;
    case 2: Toffoli(controls[0], controls[1], target); return;
  }
  const int a = controls.back();
  controls.pop_back();
  const int b = controls.back();
  controls.back() = *work;
  Toffoli(a, b, *work);
  mcx(controls, target, work + 1);
  Toffoli(a, b, *work);
}
////
for (int i = n - 1; i >= 0; --i) mcx({q, q + i}, q[i], q + n);
//// closed: Grover's search for one of k marked items
#include <numbers>
void flip_if_all_ones(const int* x, int n, const int* work) {
  if (n == 1) return Z(x[0]);
  auto joined = [&](int i) { return i == 0 ? x[0] : work[i - 1]; };
  for (int i = 1; i < n - 1; ++i) Toffoli(joined(i - 1), x[i], joined(i));
  CZ(joined(n - 2), x[n - 1]);
  for (int i = n - 2; i >= 1; --i) Toffoli(joined(i - 1), x[i], joined(i));
}
void flip_if_equal(const int* x, int n, unsigned value) {
  auto mask = [&] { for (int i = 0; i < n; ++i) if (!(value >> i & 1)) X(x[i]); };
  mask();
  flip_if_all_ones(x, n, x + n);
  mask();
}
////
const int rounds = static_cast<int>(std::numbers::pi / 4 * std::sqrt(std::pow(2.0, n) / k));
std::for_each(q, q + n, H);
for (int round = 0; round < rounds; ++round) {
  for (int item = 0; item < k; ++item) flip_if_equal(q, n, item);
  std::for_each(q, q + n, H);
  flip_if_equal(q, n, 0);
  std::for_each(q, q + n, H);
}
//// closed: amplitude estimation to k bits
#include <functional>
using Operator = std::function<void(int control)>;
void phase_estimation(const int* bits, int count, const Operator& controlled_u) {
  for (int j = 0; j < count; ++j) {
    H(bits[j]);
    for (long power = 0; power < (1L << j); ++power) controlled_u(bits[j]);
  }
  for (int j = 0; j < count / 2; ++j) SWAP(bits[j], bits[count - 1 - j]);
  for (int j = 0; j < count; ++j) {
    for (int l = 0; l < j; ++l) CR(bits[l], -M_PI / (1 << (j - l)), bits[j]);
    H(bits[j]);
  }
}
////
const int* work = q + n;
auto prepare = [&](double sign) { for (int i = 0; i < n; ++i) Ry(q[i], sign * 0.3 * (i + 1)); };
prepare(+1);
phase_estimation(q + 2 * n, k, [&](int control) {
  auto join = [&](int i) { Toffoli(i ? work[i - 1] : control, q[i], work[i]); };
  CZ(control, q[n - 1]);
  prepare(-1);
  for (int i = 0; i < n; ++i) { X(q[i]); join(i); }
  Z(work[n - 1]); Z(control);
  for (int i = n; i--;) { join(i); X(q[i]); }
  prepare(+1);
});
//// closed: QAOA on a ring and on a complete graph
struct Edge { int u, v; double weight = 1; };
struct Graph {
  int vertices;
  std::vector<Edge> edges;
  static Graph ring(int n) {
    Graph g{n, {}};
    for (int i = 0; i < n; ++i) if (n > 2 || i + 1 < n) g.edges.push_back({i, (i + 1) % n});
    return g;
  }
  static Graph complete(int n) {
    Graph g{n, {}};
    g.edges.reserve(n * (n - 1) / 2);
    for (int i = 0; i < n; ++i) for (int j = 0; j < i; ++j) g.edges.push_back({j, i, 1.0 / n});
    return g;
  }
};
void qaoa(const int* q, const Graph& g, const std::vector<double>& gamma, const std::vector<double>& beta) {
  for (int v = 0; v < g.vertices; ++v) H(q[v]);
  for (size_t layer = 0; layer < gamma.size(); ++layer) {
    for (const auto& [u, v, w] : g.edges) { CNOT(q[u], q[v]); Rz(q[v], gamma[layer] * w); CNOT(q[u], q[v]); }
    for (int v = 0; v < g.vertices; ++v) Rx(q[v], 2 * beta.at(layer));
  }
}
////
std::vector<double> gamma, beta;
for (int l = 0; l < k; ++l) { gamma.push_back((l + 0.5) / k); beta.push_back(1 - gamma.back()); }
qaoa(q, Graph::ring(n), gamma, beta);
qaoa(q + n, Graph::complete(n), gamma, beta);
//// closed: Trotterised chemistry with Jordan-Wigner strings
#include <string_view>
void basis(int wire, char pauli, double sign) {
  if (pauli == 'X') H(wire);
  else if (sign > 0) { Sdg(wire); H(wire); }
  else { H(wire); S(wire); }
}
void parity_rotation(const std::vector<int>& support, double angle) {
  for (size_t i = 0; i + 1 < support.size(); ++i) CNOT(support[i], support[i + 1]);
  Rz(support.back(), angle);
  for (size_t i = support.size() - 1; i > 0; --i) CNOT(support[i - 1], support[i]);
}
void excitation(const int* q, std::initializer_list<int> ends, std::string_view paulis, double angle) {
  const int* end = ends.begin();
  std::vector<int> support;
  for (size_t e = 0; e < ends.size(); e += 2)
    for (int i = end[e]; i <= end[e + 1]; ++i) support.push_back(q[i]);
  for (size_t e = 0; e < ends.size(); ++e) basis(q[end[e]], paulis[e], +1);
  parity_rotation(support, angle);
  for (size_t e = 0; e < ends.size(); ++e) basis(q[end[e]], paulis[e], -1);
}
////
const double dt = 1.0 / k;
for (int step = 0; step < k; ++step)
  for (int a = 0; a < n; ++a) {
    Rz(q[a], dt);
    for (int b = a + 1; b < n; ++b) {
      for (auto paulis : {"XX", "YY"}) excitation(q, {a, b}, paulis, dt);
      for (int c = b + 1; c < n; ++c)
        for (int d = c + 1; d < n; ++d)
          for (auto paulis : {"XXXX", "XXYY", "XYXY", "XYYX", "YXXY", "YXYX", "YYXX", "YYYY"})
            excitation(q, {a, b, c, d}, paulis, dt / 8);
    }
  }
//// closed: Suzuki's recursion for an Ising chain
struct Ising {
  const int* spins;
  int size;
  void field(double t) const { for (int i = 0; i < size; ++i) Rx(spins[i], 2 * t); }
  void coupling(double t) const {
    for (int i = 1; i < size; ++i) { CNOT(spins[i - 1], spins[i]); Rz(spins[i], 2 * t); CNOT(spins[i - 1], spins[i]); }
  }
};
template <class Hamiltonian>
void suzuki(const Hamiltonian& h, int order, double t) {
  if (order == 2) {
    h.field(t / 2); h.coupling(t); h.field(t / 2);
    return;
  }
  const double p = 1 / (4 - std::pow(4.0, 1.0 / (order - 1)));
  for (double part : {p, p, 1 - 4 * p, p, p}) suzuki(h, order - 2, part * t);
}
////
suzuki(Ising{q, n}, 2 * ((k + 1) / 2), 1.0);
//// closed: a Fermi-Hubbard step on an n by k lattice
enum class Spin { up, down };
struct Lattice {
  int width, height;
  int sites() const { return width * height; }
  // Snake order keeps the horizontal hops between neighbouring modes.
  int mode(int x, int y, Spin s) const {
    return (s == Spin::down ? sites() : 0) + y * width + (y % 2 == 0 ? x : width - 1 - x);
  }
};
void hop(const int* q, int i, int j, double angle) {
  if (i > j) std::swap(i, j);
  for (int m = i + 1; m < j; ++m) CZ(q[m], q[j]);
  CNOT(q[j], q[i]); H(q[j]); CRz(q[i], 2 * angle, q[j]); H(q[j]); CNOT(q[j], q[i]);
  for (int m = j - 1; m > i; --m) CZ(q[m], q[j]);
}
////
const Lattice lattice{n, k};
for (int y = 0; y < lattice.height; ++y)
  for (int x = 0; x < lattice.width; ++x) {
    for (Spin s : {Spin::up, Spin::down}) {
      if (x + 1 < lattice.width) hop(q, lattice.mode(x, y, s), lattice.mode(x + 1, y, s), 0.1);
      if (y + 1 < lattice.height) hop(q, lattice.mode(x, y, s), lattice.mode(x, y + 1, s), 0.1);
    }
    CR(q[lattice.mode(x, y, Spin::up)], -0.4, q[lattice.mode(x, y, Spin::down)]);
  }
//// closed: a Givens network for k electrons in n orbitals
struct Givens { int mode; double theta, phi; };
std::vector<Givens> schedule(int orbitals, int electrons) {
  std::vector<Givens> rotations;
  for (int layer = 0; layer < orbitals - 1; ++layer)
    for (int row = 0; row < electrons; ++row) {
      const int column = layer - row;
      if (column < 0 || column >= orbitals - electrons) continue;
      rotations.push_back({electrons - 1 - row + column, std::atan2(row + 1, column + 1), 0.1 * layer});
    }
  return rotations;
}
////
const int electrons = std::min(n, k);
for (int i = 0; i < electrons; ++i) X(q[i]);
for (const Givens& g : schedule(n, electrons)) {
  const int a = q[g.mode], b = q[g.mode + 1];
  CNOT(b, a); Ry(b, g.theta); CNOT(a, b); Ry(b, -g.theta); CNOT(a, b); CNOT(b, a);
  Rz(b, g.phi);
}
//// closed: state preparation by multiplexed rotations
#include <numeric>
void multiplexed_ry(const std::vector<double>& angles, const int* controls, int target) {
  if (angles.size() == 1) return Ry(target, angles[0]);
  const size_t half = angles.size() / 2;
  std::vector<double> sum(half), difference(half);
  for (size_t i = 0; i < half; ++i) {
    sum[i] = (angles[i] + angles[i + half]) / 2;
    difference[i] = (angles[i] - angles[i + half]) / 2;
  }
  multiplexed_ry(sum, controls + 1, target);
  CNOT(controls[0], target);
  multiplexed_ry(difference, controls + 1, target);
  CNOT(controls[0], target);
}
////
std::vector<double> weights(size_t{1} << k);
for (size_t i = 0; i < weights.size(); ++i) weights[i] = std::exp(-double(i) / n);
for (int level = 0; level < k; ++level) {
  std::vector<double> angles(size_t{1} << level);
  const size_t half = weights.size() >> (level + 1);
  for (size_t i = 0; i < angles.size(); ++i) {
    const auto middle = weights.begin() + (2 * i + 1) * half;
    const double left = std::accumulate(middle - half, middle, 0.0), right = std::accumulate(middle, middle + half, 0.0);
    angles[i] = 2 * std::atan2(std::sqrt(right), std::sqrt(left));
  }
  multiplexed_ry(angles, q, q[level]);
}
//// closed: a Dicke state of weight k
void split_and_shift(const int* q, int m, int weight) {
  const int last = q[m - 1];
  for (int l = 1; l <= weight; ++l) {
    const int target = q[m - 1 - l];
    const double theta = 2 * std::acos(std::sqrt(double(l) / m));
    auto flip = [&] { l == 1 ? CNOT(last, target) : Toffoli(last, q[m - l], target); };
    CNOT(target, last);
    Ry(target, theta / 2); flip(); Ry(target, -theta / 2); flip();
    CNOT(target, last);
  }
}
void dicke(const int* q, int m, int weight) {
  if (m <= 1) return;
  split_and_shift(q, m, std::min(weight, m - 1));
  dicke(q, m - 1, weight);
}
////
for (int i = std::max(n - k, 0); i < n; ++i) X(q[i]);
dicke(q, n, k);
//// open: QROM by unary iteration over n entries
#include <bit>
template <class Visit>
void iterate(int control, const int* address, const int* work, int first, int count, int bits, Visit visit) {
  if (bits == 0) return visit(control, first);
  const int half = 1 << (bits - 1), bit = address[bits - 1];
  if (count <= half) return iterate(control, address, work, first, count, bits - 1, visit);
  X(bit); Toffoli(control, bit, *work); X(bit);
  iterate(*work, address, work + 1, first, half, bits - 1, visit);
  CNOT(control, *work);
  iterate(*work, address, work + 1, first + half, count - half, bits - 1, visit);
  Toffoli(control, bit, *work);
}
////
const int bits = std::bit_width(static_cast<unsigned>(n - 1));
const int *address = q + 1, *work = address + bits, *output = work + bits;
// A thermometer code: entry i has its lowest i bits set.
iterate(q[0], address, work, 0, n, bits, [&](int active, int index) {
  for (int b = 0; b < k; ++b) if (b < index) CNOT(active, output[b]);
});
//// closed: select-swap QROM of 2^k words of n ones
void fredkin(int control, int a, int b) { CNOT(b, a); Toffoli(control, a, b); CNOT(b, a); }
void select_block(int control, const int* address, int bits, const int* work, const int* out, int width) {
  if (bits == 0) {
    for (int i = 0; i < width; ++i) CNOT(control, out[i]);
    return;
  }
  Toffoli(control, *address, *work);
  for (int branch = 0; branch < 2; ++branch) {
    CNOT(control, *work);
    select_block(*work, address + 1, bits - 1, work + 1, out, width);
  }
  Toffoli(control, *address, *work);
}
////
const int low = k / 2, high = k - low, copies = 1 << low;
const int *address = q + 1, *work = address + k, *out = work + high;
select_block(q[0], address + low, high, work, out, copies * n);
for (int stride = copies / 2, bit = low - 1; stride > 0; stride /= 2, --bit)
  for (int word = 0; word < stride; ++word)
    for (int i = 0; i < n; ++i) fredkin(address[bit], out[word * n + i], out[(word + stride) * n + i]);
//// closed: a bitonic sorting network on 2^k keys
void compare_and_swap(const int* a, const int* b, int width, int zero, int record) {
  auto carry = [&](int i) { return i ? a[i - 1] : zero; };
  for (int i = 0; i < width; ++i) { X(b[i]); CNOT(a[i], b[i]); CNOT(a[i], carry(i)); Toffoli(carry(i), b[i], a[i]); }
  CNOT(a[width - 1], record);
  for (int i = width - 1; i >= 0; --i) { Toffoli(carry(i), b[i], a[i]); CNOT(a[i], carry(i)); CNOT(a[i], b[i]); X(b[i]); }
  for (int i = 0; i < width; ++i) { CNOT(b[i], a[i]); Toffoli(record, a[i], b[i]); CNOT(b[i], a[i]); }
}
////
const int keys = 1 << k, zero = q[keys * n];
const int* record = q + keys * n + 1;
for (int size = 2; size <= keys; size <<= 1)
  for (int stride = size >> 1; stride > 0; stride >>= 1)
    for (int i = 0; i < keys; ++i) {
      const int partner = i ^ stride;
      if (partner <= i) continue;
      if ((i & size) == 0) compare_and_swap(q + i * n, q + partner * n, n, zero, *record++);
      else compare_and_swap(q + partner * n, q + i * n, n, zero, *record++);
    }
//// worst: repeat-until-success rotations, with at most k attempts each
bool attempt(int a, int b, int target) {
  H(a); H(b);
  Toffoli(a, b, target); S(target); Toffoli(a, b, target); Z(target);
  H(a); H(b);
  const bool first = Measure(a), second = Measure(b);
  Reset(a); Reset(b);
  return !first && !second;
}
////
for (int i = 0; i < n; ++i) {
  bool done = false;
  int attempts = 0;
  do done = attempt(q[n], q[n + 1], q[i]);
  while (!done && ++attempts < k);
  if (!done) Rz(q[i], std::acos(-0.6));
}
