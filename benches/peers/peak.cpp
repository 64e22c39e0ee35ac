// Prints the multiply-adds a second that one core reaches on registers alone, with a kernel's instructions.
#include <chrono>
#include <cstdio>
#include <cstring>

#define EACH_ACCUMULATOR(instructions) ".irp n,4,5,6,7,8,9,10,11,12,13,14,15\n" instructions "\n.endr"

template <class Step> void report(int products, Step step) {
  const long steps = 20000000;
  double best = 0;
  for (int run = 0; run < 5; run++) {
    auto start = std::chrono::steady_clock::now();
    for (long done = 0; done < steps; done++) step();
    double rate = 12.0 * products * steps / std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (rate > best) best = rate;
  }
  std::printf("%f\n", best);
}

#define CLOBBERS "xmm2", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15"

int main(int, char **arguments) {
  if (!std::strcmp(arguments[1], "avx512-vnni"))
    report(64, [] { asm volatile(EACH_ACCUMULATOR("vpdpbusd %%zmm0, %%zmm1, %%zmm\\n") ::: CLOBBERS); });
  else if (!std::strcmp(arguments[1], "avx2"))
    report(16, [] { asm volatile(EACH_ACCUMULATOR("vpmaddwd %%ymm0, %%ymm1, %%ymm2\nvpaddd %%ymm2, %%ymm\\n, %%ymm\\n") ::: CLOBBERS); });
  else // Single precision in SSE2, on zeros: stray bits could give subnormal products, which are slow.
    report(4, [] { asm volatile("xorps %%xmm0, %%xmm0\n" EACH_ACCUMULATOR("movaps %%xmm0, %%xmm2\nmulps %%xmm0, %%xmm2\naddps %%xmm2, %%xmm\\n") ::: "xmm0", CLOBBERS); });
}
