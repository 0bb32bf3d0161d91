// Grover's search for one marked item among 2^n. The item only decides where X gates go, so the
// formulas hold for every item.
#include <qadf/operations.hpp>

using qadf::Qubits;

// Negates the amplitude of |item>, whose least significant bit is x[0].
void reflect(const Qubits& x, long long item) {
  const int last = x.size() - 1;
  const auto make_all_ones = [&] {
    for (int i = 0; i <= last; i++)
      if ((item >> i) % 2 == 0) X(x[i]);
  };
  qadf::within(make_all_ones, [&] { qadf::controlled(x.slice(0, last), [&] { Z(x[last]); }); });
}

// Measuring the qubits afterwards gives the item with probability at least 1 - 2^-n.
void Q_FUNC grover(int qubits[], int n, DONT_CARE long long marked) {
  const Qubits x(qubits, n);
  // Each round turns the state by about 2 / sqrt(2^n), and the item is a right angle away.
  const long long rounds = floor(M_PI / 4 * sqrt(pow(2, n)));
  H(x);
  for (long long i = 0; i < rounds; i++) {
    reflect(x, marked);
    qadf::within([&] { H(x); }, [&] { reflect(x, 0); });
  }
}
