// Timing loops for the benchmarks: the dominant kernels, and the processor's peak to compare them with.

inline double exercise_kernel(const std::string& kernel, const Field& F, size_t n, double count) {
  Random random(1);
  const size_t width = vectors_for(n);
  Vecs a(kernel == "transform" ? 8 * n : 2 * (n + 1) * (n + 1) + 8), work(a.size()), x(n + 1);
  for (Vec& entry : a) entry = random_vector(F, random);
  KernelSolver solver(F, kernel == "solve" ? n : 1);
  const Transform transform(F, kernel == "transform" ? n : 1);
  double done = 0;
  while (done < count) {
    if (kernel == "peak" && 0 < n && n <= 9) {
      // Independent sums on registers: nothing but the arithmetic units limits this loop.
      unrolled<9>([&](auto i) MCT_INLINE {
        constexpr int N = i + 1;
        if (n != N) return;
        Sums<N> sums(F);
        const Vec* const factors = a.data();
        for (int m = 0; m < 4096; ++m) unrolled<N>([&](int s) MCT_INLINE { sums.add(s, factors[m & 1], factors[2 + s]); });
        unrolled<N>([&](int s) MCT_INLINE { work[s] = sums[s]; });
      });
      done += n * 4096 * W;
    } else if (kernel == "solve") {
      work[0] = solver.solve(a.data(), x.data());
      // The Schur complements, then the weights and the back substitution.
      done += (double(n) * (n + 1) * (2 * n + 1) / 6 + 2.0 * n * n) * W;
    } else if (kernel == "product") {
      add_product(F, words(a.data()), n, n, n, a.data(), width, work.data(), width);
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
