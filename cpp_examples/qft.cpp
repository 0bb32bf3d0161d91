// The quantum Fourier transform. qubits[0] is the most significant bit of the input, and the
// output is in the reverse order: relabelling wires is free, so no swaps are spent on it.
#include <qadf/operations.hpp>

void Q_FUNC QFT(int qubits[], int n) {
  for (int i = 0; i < n; i++) {
    H(qubits[i]);
    for (int j = i + 1; j < n; j++) CR(qubits[j], M_PI / pow(2, j - i), qubits[i]);
  }
}
