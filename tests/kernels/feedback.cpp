//// worst: the dearer arm for each metric
for (int i = 0; i < n; i++) if (Measure(q[i])) Toffoli(0, 1, 2); else { SWAP(0, 1); SWAP(0, 1); SWAP(0, 1); }
//// worst: one outcome tested twice
bool m = Measure(q[0]);
if (m) Q_COST(T, n);
if (!m) Q_COST(T, k);
//// worst: an outcome from before the loop
bool m = Measure(q[0]);
for (int i = 0; i < n; i++) if (m) Q_COST(T, i); else Q_COST(T, k);
//// worst: an outcome that a helper returns
bool attempt() { T(0); return Measure(0); }
////
for (int i = 0; i < n; i++) if (attempt()) CNOT(0, 1);
//// worst: counting outcomes
int ones = 0;
for (int i = 0; i < n; i++) ones += Measure(q[i]);
for (int i = 0; i < ones; i++) T(0);
//// worst: outcomes in arrays
bool bits[64];
std::vector<bool> more(n);
for (int i = 0; i < n; i++) bits[i] = Measure(q[i]), more[i] = Measure(q[i]);
for (int i = 0; i < n; i++) { if (bits[i]) T(0); if (more[i]) CNOT(0, 1); }
//// worst: outcomes in the bits of a number
long long word = 0;
for (int i = 0; i < n; i++) { for (int j = 0; j < i; j++) if (word >> j & 1) Rz(0, 1); word |= (long long)Measure(0) << i; }
//// worst: the previous outcome
bool previous = false;
for (int i = 0; i < n; i++) { if (previous) T(0); previous = Measure(0); }
//// worst: a syndrome
switch (Measure(0) + 2 * Measure(1)) { case 0: break; case 1: T(0); break; case 2: CNOT(0, 1); break; default: Q_COST(T, n); }
//// worst: an early return
for (int i = 0; i < n; i++) { Q_COST(T, i); if (Measure(0)) return; }
CNOT(0, 1);
//// worst: two outcomes at once
for (int i = 0; i < n; i++) if (Measure(0) && Measure(1)) T(0);
//// bound: gates before a break
for (int i = 0; i < n; i++) { T(0); if (Measure(0)) { Toffoli(0, 1, 2); break; } CNOT(0, 1); }
//// bound: a stride that outcomes choose
for (int i = 0; i < n; i += Measure(0) ? 1 : 2) T(0);
//// bound: a search that stops at the first 1
int i = 0;
while (i < n && !Measure(q[i])) i++;
for (int j = i; j < n; j++) T(0);
for (int j = 0; j < i * i; j++) CNOT(0, 1);
//// bound: a size that an outcome chooses
void work(int m) { for (int i = 0; i < m; i++) for (int j = 0; j < i; j++) T(0); }
////
work(Measure(0) ? n : k);
//// bound: outcomes inside a recursion
void tree(int m) { if (m < 2) return; if (Measure(0)) T(0); tree(m / 2); tree(m - m / 2); }
////
tree(n);
//// bound: qubit numbers are data that is not given
for (int i = 0; i < n; i++) if (q[i] == 0) T(0);
//// bound: random choices
#include <random>
////
std::mt19937 engine(k);
std::bernoulli_distribution coin(0.5);
for (int i = 0; i < n; i++) if (coin(engine) || rand() % 2) T(0);
//// worst: the limit of an inner loop that never comes round
int i = 0;
while (i < n && Measure(0)) { i++; T(0); while (true) { Q_MAX_ITERATIONS(1); CNOT(0, 1); break; } }
//// worst: a streak of ones
int streak = 0;
for (int i = 0; i < n; i++) { Q_COST(T, streak); streak = Measure(0) ? streak + 1 : 0; }
