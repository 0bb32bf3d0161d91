//// closed: symbolic stride downward
for (int i = n; i > 0; i -= k) T(q[0]);
//// closed: inner loop with a symbolic stride
for (int i = 0; i < n; i++) for (int j = 0; j < i; j += k) T(q[0]);
//// closed: remainder by a parameter
for (int i = 0; i < n; i++) if (i % k == 0) T(q[0]); else CNOT(q[0], q[1]);
//// closed: quotient by a parameter
for (int i = 0; i < n; i++) for (int j = 0; j < i / k; j++) T(q[0]);
//// closed: a large constant period
for (int i = 0; i < n * n; i++) if (i % 50 == 7) T(q[0]);
//// closed: abs in a guard
for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) if (abs(i - j) <= k) T(q[0]);
//// closed: two breaks and an early return
for (int i = 0; i < 3 * n; i++) { T(q[0]); if (i == k + 2) break; CNOT(q[0], q[1]); if (i > n) return; }
Toffoli(q[0], q[1], q[2]);
//// closed: continue in a while loop
int i = 0;
while (i < n) { i++; if (i % 2) continue; T(q[0]); }
//// closed: while (true) with the exit in the middle
for (int i = 0;; i++) { T(q[0]); if (i >= n - k) break; CNOT(q[0], q[1]); }
//// closed: a switch on the counter
for (int i = 0; i < n; i++) switch (i % 4) { case 0: T(q[0]); case 1: CNOT(q[0], q[1]); break; case 3: continue; default: Rz(q[0], 1); }
//// closed: a square as the limit
for (int i = 0; i * i < n * k; i++) T(q[0]);
for (int i = 1; i * i <= n; i++) CNOT(q[0], q[1]);
//// closed: halving by division
for (int m = n; m > 0; m /= 2) T(q[0]);
for (unsigned m = n; m; m >>= 1) CNOT(q[0], q[1]);
//// closed: halving that rounds up
for (int m = n; m > 1; m = (m + 1) / 2) T(q[0]);
for (int m = n; m > 1; m -= m / 2) CNOT(q[0], q[1]);
//// closed: tripling, inclusive
for (int m = 1; m <= n; m *= 3) for (int j = 0; j < m; j++) T(q[0]);
//// closed: a shift in the condition
for (int i = 0; (1 << i) < n; i++) T(q[0]);
//// closed: an affine recurrence
int m = 1;
for (int i = 0; i < k; i++) { m = 2 * m + 1; for (int j = 0; j < m; j++) T(q[0]); }
//// closed: i times 2^i
for (int i = 0; i < k; i++) for (int j = 0; j < i * (1 << i); j++) T(q[0]);
//// closed: a real accumulator
double sum = 0;
for (int i = 0; i < n; i++) sum += 0.02 * k + i;
Q_COST(T, sum);
//// closed: a real counter
for (double x = 0; x < n; x += 0.25) T(q[0]);
//// closed: a real that halves until it is small
for (double angle = M_PI; angle > 1.0 / (n * k); angle /= 2) T(q[0]);
//// closed: a toggle
bool odd = false;
for (int i = 0; i < n; i++) { if (odd) T(q[0]); odd = !odd; }
//// closed: a sign that flips
int sign = 1;
for (int i = 0; i < n; i++) { if (sign > 0) T(q[0]); sign = -sign; }
//// closed: the previous value
int last = 3;
for (int i = 0; i < n; i++) { for (int j = 0; j < last; j++) T(q[0]); last = i; }
//// closed: the counter after a break
int i = 0;
for (; i < n; i++) if (i >= k) break;
for (int j = 0; j < i; j++) T(q[0]);
//// closed: a conditional count used later
int hits = 0;
for (int i = 0; i < n; i++) if (i % 3 == 1) hits++;
for (int j = 0; j < hits; j++) T(q[0]);
//// closed: an unsigned countdown that wraps
for (size_t i = n - 1; i < size_t(n); i--) T(q[0]);
//// closed: a negative value becomes unsigned
if (unsigned(k - n) < 4u) T(q[0]);
if (size_t(k - n) > 100) CNOT(q[0], q[1]);
Q_COST(T, unsigned(k - n) % 7);
Q_COST(CNOT, int(size_t(unsigned(k - n))) + 30);
//// closed: narrowing
for (int i = 0; i < (unsigned char)(n * 40); i++) T(q[0]);
for (int i = 0; i < (signed char)(n * 40); i++) CNOT(q[0], q[1]);
for (int i = 0; i < short(n * k * 999) / 100; i++) Rz(q[0], 1);
//// closed: rounding of reals
Q_COST(T, 50 + int((k - n) / 2.0) + std::round((k - n) / 2.0) + std::floor((k - n) / 4.0));
Q_COST(CNOT, std::ceil(std::log2(n)) + int(std::sqrt(n)) + std::lrint(n / 2.0));
//// closed: masks and shifts
for (int i = 0; i < n; i++) if ((i & 3) == 2 || (i & 4)) T(q[0]);
Q_COST(CNOT, (n >> 1) + (n & ~3) + (k | 1) + (n ^ 1) + ((k - n) >> 2) + 10);
//// closed: min and max on both ends
for (int i = max(1, k - 3); i < min(n, 2 * k); i++) for (int j = min(i, 4); j <= max(i, k); j++) T(q[0]);
//// closed: a clamp written with if
int width = n;
if (width > k) width = k;
for (int i = 0; i < width; i++) for (int j = 0; j < (i < 3 ? i : 3); j++) T(q[0]);
//// closed: a butterfly
for (int s = 1; s < 1 << k; s *= 2) for (int i = 0; i < 1 << k; i += 2 * s) for (int j = 0; j < s; j++) T(q[0]);
//// closed: six deep
for (int a = 0; a < k; a++) for (int b = a; b < k; b++) for (int c = b; c < k; c++)
  for (int d = c; d < k; d++) for (int e = d; e < k; e++) for (int f = e; f < k; f++) T(q[0]);
//// closed: a flag that ends the loop
bool done = false;
for (int i = 0; !done; i++) { T(q[0]); if (i >= n) done = true; }
//// closed: goto out of a nest
for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) { if (i == k) goto out; T(q[0]); }
out: CNOT(q[0], q[1]);
//// closed: a counter that wraps round a ring
for (int i = 0, at = 0; i < n; i++, at = (at + 1) % 3) if (at == 2) T(q[0]);
//// closed: chunks
for (int left = n; left > 0; left -= k) for (int j = 0; j < min(left, 3); j++) CNOT(q[0], q[1]);
//// open: a tree of halves
for (int m = n; m > 1; m /= 2) for (int j = 0; j < m; j++) T(q[0]);
//// open: Collatz
for (int m = n; m != 1; m = m % 2 ? 3 * m + 1 : m / 2) for (int j = 0; j < k; j++) T(q[0]);
//// open: Fibonacci
for (int i = 0, a = 0, b = 1; i < n; i++) { Q_COST(T, a); int c = a + b; a = b; b = c; }
//// open: a sieve
std::vector<bool> composite(n + 2);
for (int i = 2; i <= n; i++) if (!composite[i]) { T(q[0]); for (int j = 2 * i; j <= n; j += i) composite[j] = true; }
//// open: set bits
for (int i = 0; i < n; i++) for (int j = 0; j < __builtin_popcount(i ^ k); j++) T(q[0]);
for (int x = n; x; x &= x - 1) CNOT(q[0], q[1]);
//// open: a generator that wraps on purpose
unsigned seed = k;
for (int i = 0; i < n; i++) { seed = seed * 1664525u + 1013904223u; if (seed >> 30 == 1) T(q[0]); if (seed % 3 == 0) CNOT(q[0], q[1]); }
//// open: xorshift
unsigned long long x = 88172645463325252ull + k;
for (int i = 0; i < n; i++) { x ^= x << 13; x ^= x >> 7; x ^= x << 17; if (x % 5 < 2) T(q[0]); }
//// open: a factorial
long long f = 1;
for (int i = 1; i <= k; i++) f *= i;
Q_COST(T, f);
//// open: a narrow counter
for (unsigned char c = 250; c != k; c++) T(q[0]);
//// closed: halving a power of two
for (int s = (1 << k) / 2; s > 0; s /= 2) for (int i = 0; i < s; i++) T(q[0]);
for (int s = (1 << (k / 2)) / 2; s > 0; s /= 2) for (int i = 0; i < s; i++) CNOT(q[0], q[1]);
//// closed: butterfly partners
for (int t = 0; t < k; t++) for (int i = 0; i < (1 << k); i++) if ((i ^ (1 << t)) > i) T(q[0]);
//// closed: a mask that is shifted out of the word
for (unsigned m = 1; m; m <<= 1) if (n & m) T(q[0]); else CNOT(q[0], q[1]);
//// closed: unsigned and back
unsigned u = n - k, h = u / 1;
size_t wide = n - k;
Q_COST(T, int(h) < 0 ? 1 : 2), Q_COST(CNOT, long(wide >> 1 << 1) < 0);
//// open: halves of a word, and bits shifted out
unsigned long long word = (unsigned long long)n << 32 | k;
unsigned product;
Q_COST(T, unsigned(word) + (word >> 32) + (unsigned(n) << 30 >> 30));
if (__builtin_mul_overflow(unsigned(n), 0x7fffffffu, &product)) CNOT(q[0], q[1]);
//// closed: a mask with its top bit set
unsigned mask = ~0u >> (n - 1);
if (mask == ~0u) T(q[0]);
if (int(mask) < 0) CNOT(q[0], q[1]);
