// A table look-up (QROM) by unary iteration, after Babbush and others.
// Registers hold their least significant bit first.
#include <qadf/operations.hpp>

using qadf::Qubits;

// Calls visit(flag, i) for each address i, with a qubit that is 1 where the control is 1 and the
// address is i. The two halves share one AND, so an entry costs two Toffolis whatever the size.
template <class Visit>
void for_each_address(int control, const Qubits& address, long long prefix, const Visit& visit) {
  if (address.size() == 0) return visit(control, prefix);
  const int top = address[address.size() - 1];
  const Qubits rest = address.slice(0, address.size() - 1);
  const qadf::Register flag(1);
  Toffoli(control, top, flag[0]);
  CNOT(control, flag[0]);
  for_each_address(flag[0], rest, 2 * prefix, visit);
  CNOT(control, flag[0]);
  for_each_address(flag[0], rest, 2 * prefix + 1, visit);
  Toffoli(control, top, flag[0]);
}

// The entries only decide where CNOTs go, so the formulas hold for any table: T exactly, and CNOT
// as if every bit were 1.
void xor_into(int flag, const Qubits& word, DONT_CARE long long entry) {
  for (int bit = 0; bit < word.size(); bit++)
    if ((entry >> bit) & 1) CNOT(flag, word[bit]);
}

// Looks up a table of 2^n squares: word ^= address^2 mod 2^width, where the control is 1.
// The qubits are the control, then the n bits of the address, then the word.
void Q_FUNC qrom(int qubits[], int n, int width) {
  const Qubits address(qubits + 1, n), word(qubits + 1 + n, width);
  for_each_address(qubits[0], address, 0, [&](int flag, long long i) {
    xor_into(flag, word, i * i);
  });
}
