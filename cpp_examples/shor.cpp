// Order finding for Shor's algorithm on 2n + 3 qubits, after Beauregard (quant-ph/0205095).
// Registers hold their least significant bit first. The classical numbers only set angles, so the
// formulas hold for any n; to run it, the modulus must be below 2^n and 2^31.
#include <qadf/operations.hpp>

REGISTER_EPSILON(epsilon_QFT)

using qadf::Qubits;

// Afterwards qubit i of |b> has the phase 2 pi b / 2^(i + 1).
void Q_FUNC fourier(const Qubits& b) {
  epsilon_QFT eps;
  const int lim = ceil(log2(b.size() / eps)) + 3;
  for (int i = b.size() - 1; i >= 0; i--) {
    H(b[i]);
    for (int d = 1; d <= min(i, lim); d++) CR(b[i - d], M_PI / pow(2, d), b[i]);
  }
}

// Adds a constant where all the controls are 1. The transforms cancel elsewhere, so they need none.
template <class... Controls>
void Q_FUNC add(const Qubits& b, DONT_CARE long long constant, Controls... controls) {
  const int c[] = {controls..., 0};
  qadf::within([&] { fourier(b); }, [&] {
    for (int i = 0; i < b.size(); i++) {
      const double angle = M_PI * fmod(constant / pow(2, i), 2);
      if constexpr (sizeof...(controls) == 0) R(b[i], angle);
      else if constexpr (sizeof...(controls) == 1) CR(c[0], angle, b[i]);
      else qadf::controlled(c[0], [&] { CR(c[1], angle, b[i]); });
    }
  });
}

// b = (b + a) mod N, where both controls are 1. b has one spare bit, which shows a negative sum.
void Q_FUNC add_modulo(int c1, int c2, const Qubits& b, int flag, long long a, long long N) {
  const int sign = b[b.size() - 1];
  add(b, a, c1, c2);
  add(b, -N);
  CNOT(sign, flag);
  add(b, N, flag);
  add(b, -a, c1, c2);
  X(sign), CNOT(sign, flag), X(sign);
  add(b, a, c1, c2);
}

long long power_modulo(long long base, long long exponent, long long N) {
  long long result = 1 % N;
  for (base %= N; exponent > 0; exponent /= 2, base = base * base % N)
    if (exponent % 2) result = result * base % N;
  return result;
}

long long inverse_modulo(long long a, long long N) {
  long long x = 0, y = 1;
  for (long long r = N; a != 0; r = std::exchange(a, r % a)) x = std::exchange(y, x - r / a * y);
  return (x + N) % N;
}

// x = a x mod N, where the control is 1.
void Q_FUNC multiply_modulo(int control, const Qubits& x, DONT_CARE long long a, long long N) {
  const int n = x.size();
  qadf::Register b(n + 1), flag(1);
  for (int i = 0; i < n; i++) add_modulo(control, x[i], b, flag[0], a * power_modulo(2, i, N) % N, N);
  for (int i = 0; i < n; i++) qadf::controlled(control, [&] { SWAP(x[i], b[i]); });
  const long long undo = N - inverse_modulo(a, N);
  for (int i = 0; i < n; i++) add_modulo(control, x[i], b, flag[0], undo * power_modulo(2, i, N) % N, N);
}

// Gives a 2n-bit estimate of s/r, where r is the order of a modulo N. One control qubit is reused,
// with the inverse Fourier transform done semi-classically: one rotation for each bit.
double Q_FUNC shor(int n, DONT_CARE long long a, DONT_CARE long long N) {
  qadf::Register x(n), control(1);
  X(x[0]);
  double phase = 0;
  for (int k = 2 * n - 1; k >= 0; k--) {
    long long power = a % N;
    for (int i = 0; i < k; i++) power = power * power % N;
    H(control[0]);
    multiply_modulo(control[0], x, power, N);
    R(control[0], -M_PI * phase);
    H(control[0]);
    phase = (phase + Measure(control[0])) / 2;
    Reset(control[0]);
  }
  return phase;
}
