// The ripple-carry adder of Cuccaro, Draper, Kutin and Moulton.
// Registers hold their least significant bit first.
#include <qadf/operations.hpp>

// Leaves the next carry in a, so that no carry needs a qubit of its own.
void majority(int carry, int b, int a) {
  CNOT(a, b);
  CNOT(a, carry);
  Toffoli(carry, b, a);
}

// Restores a and the carry, and leaves the sum bit in b.
void unmajority_and_add(int carry, int b, int a) {
  Toffoli(carry, b, a);
  CNOT(a, carry);
  CNOT(carry, b);
}

// b = (b + a) mod 2^(n + 1). The first n qubits are a, and the next n + 1 are b.
void Q_FUNC add(int qubits[], int n) {
  const qadf::Qubits a(qubits, n), b(qubits + n, n + 1);
  const qadf::Register zero(1);
  const auto carry = [&](int i) { return i == 0 ? zero[0] : a[i - 1]; };
  for (int i = 0; i < n; i++) majority(carry(i), b[i], a[i]);
  CNOT(carry(n), b[n]);
  for (int i = n - 1; i >= 0; i--) unmajority_and_add(carry(i), b[i], a[i]);
}
