// Timing loops for the benchmarks: the dominant kernels, and the processor's peak to compare them with.

inline double exercise_kernel(const std::string& kernel, const Field& F, size_t n, double count) {
  Random random(1);
  const size_t width = vectors_for(n);
  Vecs a((n + 1) * (n + 1) + 8), work(a.size()), x(n + 1);
  for (Vec& entry : a) entry = random_vector(F, random);
  KernelSolver solver(F, n);
  const Transform transform(F, kernel == "transform" ? n : 1);
  double done = 0;
  while (done < count) {
    if (kernel == "peak") {
      // Independent sums on registers: nothing but the arithmetic units limits this loop.
      Accumulator sums[6];
      for (Accumulator& sum : sums) sum = Field::start();
      for (int m = 0; m < 4096; ++m)
        for (int i = 0; i < 6; ++i) Field::accumulate(sums[i], a[m & 1], a[2 + i]);
      for (int i = 0; i < 6; ++i) work[i] = F.finish(sums[i]);
      done += 6 * 4096 * W;
    } else if (kernel == "solve") {
      for (size_t i = 0; i < a.size(); ++i) work[i] = a[i];
      Vec unit = a[0];
      solver.solve(work.data(), n | 1, work.data(), x.data(), unit);
      // The Schur complements, then the weights, the back substitution and the inversion.
      done += (double(n) * (n + 1) * (2 * n + 1) / 6 + 2.0 * n * n + 5 * n + 46) * W;
    } else if (kernel == "product") {
      add_product(F, words(a.data()), n, n, n, a.data(), width, work.data());
      done += double(n) * n * width * W;
    } else if (kernel == "transform" && n >= 8) {
      transform.forward(a.data(), 8);
      done += 4 * n * std::log2(n) * W;
    } else {
      throw std::invalid_argument("unknown kernel or size");
    }
    asm volatile("" : : "r"(work.data()), "r"(a.data()) : "memory");
  }
  return done;
}
