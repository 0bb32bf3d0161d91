// Runs aqft.cpp with the epsilons that the build chose, and prints its gates as OpenQASM 3.
#include <qadf/backends.hpp>

#include "aqft_epsilons.hpp"

void AQFT(int qubits[], int n);

int main() {
  int qubits[] = {0, 1, 2, 3, 4, 5, 6, 7};
  qadf::QasmBackend backend(stdout, 8);
  const qadf::UseBackend use(backend);
  AQFT(qubits, 8);
  std::printf("// T = %.10g, error = %.10g\n", qadf::total("T"), qadf::total("error"));
}
