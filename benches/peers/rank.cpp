// Prints the seconds that FFLAS-FFPACK takes for the rank of a dense random matrix modulo 251,
// in the faster of its two floating-point representations.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

#include <fflas-ffpack/fflas-ffpack.h>
#include <givaro/modular-balanced.h>

template <class Element> double seconds(size_t size) {
  Givaro::ModularBalanced<Element> field(251);
  std::mt19937 random(1);
  std::vector<Element> matrix(size * size);
  for (auto &entry : matrix) field.init(entry, int64_t(random() % 251));
  auto start = std::chrono::steady_clock::now();
  if (FFPACK::Rank(field, size, size, matrix.data(), size) + 5 < size) std::exit(1);
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

int main(int, char **arguments) {
  size_t size = std::atoi(arguments[1]);
  std::printf("%f\n", std::min(seconds<float>(size), seconds<double>(size)));
}
