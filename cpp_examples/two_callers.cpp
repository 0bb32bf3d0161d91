// One approximate routine, called once for a long evolution and n^2 times for short ones.
// With --granularity context each caller gets its own epsilons: the long evolution takes most of
// the error budget, since that is where accuracy is dearest.
#include <qadf/operations.hpp>

REGISTER_EPSILON(epsilon_TE)

// Evolves an Ising chain for time t. The second-order splitting's error goes as t^3 / steps^2.
void evolve(int q[], int n, double t) {
  epsilon_TE eps;
  const long steps = ceil(sqrt(t * t * t / eps));
  for (long s = 0; s < steps; s++) {
    for (int i = 0; i < n; i++) Rx(q[i], t / steps);
    for (int i = 0; i + 1 < n; i++) {
      CNOT(q[i], q[i + 1]);
      Rz(q[i + 1], 2 * t / steps);
      CNOT(q[i], q[i + 1]);
    }
    for (int i = 0; i < n; i++) Rx(q[i], t / steps);
  }
}

void prepare(int q[], int n) { evolve(q, n, n * n); }

// Kicks neighbouring pairs of spins, n times over.
void drive(int q[], int n) {
  for (int kick = 0; kick < n * n; kick++) evolve(q + kick % n / 2 * 2, 2, 1);
}

// Works on n + 1 qubits, of which the last is a partner for the last spin.
void Q_FUNC DrivenChain(int q[], int n) {
  prepare(q, n);
  drive(q, n);
}
