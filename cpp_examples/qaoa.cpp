// QAOA for the maximum cut of a ring of n vertices, with p layers.
// One layer with gamma = pi/4 and beta = pi/8 cuts 3/4 of the edges on average, if n > 3.
#include <cassert>
#include <qadf/operations.hpp>

// exp(-i gamma) where the edge is cut, up to a global phase.
void phase_if_cut(int u, int v, double gamma) {
  qadf::within([&] { CNOT(u, v); }, [&] { Rz(v, -gamma); });
}

// The angles follow a linear ramp, as in annealing, so two numbers set those of every layer.
void Q_FUNC qaoa(int qubits[], int n, int p, DONT_CARE double gamma, DONT_CARE double beta) {
  assert(n >= 3);
  const qadf::Qubits ring(qubits, n);
  H(ring);
  for (int layer = 0; layer < p; layer++) {
    for (int i = 0; i < n; i++) phase_if_cut(ring[i], ring[(i + 1) % n], gamma * (layer + 1) / p);
    Rx(ring, 2 * beta * (p - layer) / p);
  }
}
