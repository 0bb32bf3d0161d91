// Phase estimation of an Ising chain, with an approximate inverse Fourier transform.
#include "ising_qpe.hpp"

REGISTER_EPSILON(epsilon_QFT)

double Q_FUNC QPE_AQFT(int n) {
  return estimate_phase(n, [](const qadf::Qubits& bits) {
    epsilon_QFT eps;
    const int lim = ceil(log2(bits.size() / eps)) + 3;
    inverse_fourier(bits, lim);
  });
}
