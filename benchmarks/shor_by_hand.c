// The T count and error of cpp_examples/shor.cpp, as one would write them by hand.
#include <math.h>

// A row is n, epsilon_R, epsilon_QFT, and a result is T, error.
void shor(long count, const double* restrict rows, double* restrict results) {
  for (long i = 0; i < count; i++) {
    const double n = rows[3 * i], rotation = rows[3 * i + 1], transform = rows[3 * i + 2];
    const double lim = ceil(log2((n + 1) / transform)) + 3, m = n < lim ? n : lim;
    const double rotations = 2 * n * (2 * n * (15 * m * (2 * n - m + 1) + 19 * (n + 1)) + 1);
    results[2 * i] = 14 * n * n * (12 * n + 13) - 1.5 * rotations * log2(rotation);
    results[2 * i + 1] = 40 * n * n * transform + rotations * rotation;
  }
}
