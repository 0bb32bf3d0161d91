// Phase estimation on an open transverse-field Ising chain, H = -J sum Z Z - h sum X.
// The three qpe_*.cpp programs share this, and differ in their inverse Fourier transform.
#pragma once
#include <qadf/operations.hpp>

REGISTER_EPSILON(epsilon_QPE)
REGISTER_EPSILON(epsilon_TE)

constexpr double coupling = 1.0, field = 0.5;  // J and h

// exp(-i H t) where the control is 1, in first-order Trotter steps. The step count is the model
// of Meuli et al., not a proven bound.
inline void Q_FUNC evolve(int control, const qadf::Qubits& spins, double t) {
  epsilon_TE eps;
  const long long M = ceil(1 / sqrt(eps));
  const int n = spins.size();
  for (long long step = 0; step < M; step++) {
    for (int i = 0; i + 1 < n; i++) {
      CNOT(spins[i], spins[i + 1]);
      CRz(control, -2 * coupling * t / M, spins[i + 1]);
      CNOT(spins[i], spins[i + 1]);
    }
    for (int i = 0; i < n; i++) {
      H(spins[i]);
      CRz(control, -2 * field * t / M, spins[i]);
      H(spins[i]);
    }
  }
}

// The inverse Fourier transform, with rotations only between qubits at most `reach` apart.
// It takes the phase kicked back with weight 2^i on bits[i], and leaves its most significant
// binary digit on bits[0].
inline void Q_FUNC inverse_fourier(const qadf::Qubits& bits, int reach) {
  const int b = bits.size();
  for (int i = b - 1; i >= 0; i--) {
    for (int d = min(b - 1 - i, reach); d >= 1; d--) CR(bits[i + d], -M_PI / pow(2, d), bits[i]);
    H(bits[i]);
  }
}

// Gives a phase in [0, 1). For an energy E it is -E t / (2 pi), modulo 1, with t = 2 / (n (J + h)).
template <class InverseTransform>
double Q_FUNC estimate_phase(int n, InverseTransform transform) {
  epsilon_QPE eps;
  const int b = ceil(log2(2 * M_PI / eps)) + 2;
  qadf::Register spins(n), bits(b);
  H(bits);
  for (int i = 0; i < b; i++)
    for (long long repeat = 0; repeat < 1LL << i; repeat++)
      evolve(bits[i], spins, 2 / (n * (coupling + field)));
  transform(bits);
  double phase = 0;
  for (int i = 0; i < b; i++) phase += Measure(bits[i]) / pow(2, i + 1);
  return phase;
}
