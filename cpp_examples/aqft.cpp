// The approximate quantum Fourier transform: qft.cpp without its smallest rotations.
// Those that are dropped move the state by less than epsilon_QFT in all.
#include <qadf/operations.hpp>

REGISTER_EPSILON(epsilon_QFT)

void Q_FUNC AQFT(int qubits[], int n) {
  epsilon_QFT eps;
  const int lim = ceil(log2(n / eps)) + 3;
  for (int i = 0; i < n; i++) {
    H(qubits[i]);
    for (int d = 1; d <= min(n - 1 - i, lim); d++) CR(qubits[i + d], M_PI / pow(2, d), qubits[i]);
  }
}
