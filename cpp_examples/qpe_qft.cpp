// Phase estimation of an Ising chain, with the exact inverse Fourier transform.
#include "ising_qpe.hpp"

double Q_FUNC QPE_QFT(int n) {
  return estimate_phase(n, [](const qadf::Qubits& bits) { inverse_fourier(bits, bits.size()); });
}
