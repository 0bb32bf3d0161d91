// A second, plain implementation of the cost table. Tests build kernels against it, so that the
// expected values share no code with the product.
#pragma once
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <vector>

using std::abs;
using std::max;
using std::min;

namespace oracle {
inline long double T, CNOT, error;
inline double rotation_accuracy, other_accuracy;
inline unsigned long long outcomes;  // the measurements read its bits, lowest first, in a circle

inline void rotations(int count) {
  T += count * 1.5 * std::log2(1 / rotation_accuracy);
  error += count * rotation_accuracy;
}
}  // namespace oracle

#define Q_FUNC
#define DONT_CARE
#define Q_MAX_ITERATIONS(count)
#define Q_COST(metric, amount) (oracle::metric += (amount))
#define REGISTER_EPSILON(name)                                     \
  struct name {                                                    \
    name() { oracle::error += oracle::other_accuracy; }            \
    operator double() const { return oracle::other_accuracy; }     \
  };

inline void H(int) {}
inline void X(int) {}
inline void Y(int) {}
inline void Z(int) {}
inline void S(int) {}
inline void Sdg(int) {}
inline void Reset(int) {}
inline void T(int) { oracle::T++; }
inline void Tdg(int) { oracle::T++; }
inline void CNOT(int, int) { oracle::CNOT++; }
inline void CZ(int, int) { oracle::CNOT++; }
inline void SWAP(int, int) { oracle::CNOT += 3; }
inline void Toffoli(int, int, int) { oracle::T += 7, oracle::CNOT += 6; }
inline void Rx(int, double) { oracle::rotations(1); }
inline void Ry(int, double) { oracle::rotations(1); }
inline void Rz(int, double) { oracle::rotations(1); }
inline void R(int, double) { oracle::rotations(1); }
inline void CRz(int, double, int) { oracle::rotations(2), oracle::CNOT += 2; }
inline void CR(int, double, int) { oracle::rotations(3), oracle::CNOT += 2; }

inline bool Measure(int) {
  const bool bit = oracle::outcomes & 1;
  oracle::outcomes = oracle::outcomes >> 1 | static_cast<unsigned long long>(bit) << 63;
  return bit;
}
