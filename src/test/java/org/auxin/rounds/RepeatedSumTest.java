package org.auxin.rounds;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RepeatedSumTest {
  private static final long MODULUS = 1_000_003;

  /** Every term and the last value all count, so a lost or stale one changes the result. */
  private record Mixing() implements RepeatedSum.Method<Integer> {
    @Override
    public UnaryOperator<Bundle> term(Integer data) {
      return value -> new Bundle().putCount("n", value.count("n") * data * data + 1);
    }

    @Override
    public Bundle next(Bundle value, Bundle sum) {
      return new Bundle().putCount("n", (sum.count("n") + 7 * value.count("n")) % MODULUS);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 8, 9, 70})
  void agreesWithAPlainLoop(int partitions) {
    List<Integer> data = IntStream.rangeClosed(1, partitions).boxed().toList();
    long squares = data.stream().mapToLong(i -> (long) i * i).sum();
    MemoryRunner<Integer> runner = new MemoryRunner<>(data);
    long expected = 5;
    for (int iterations = 0; iterations < 4; iterations++) {
      Bundle start = new Bundle().putCount("n", 5);
      assertThat(RepeatedSum.run(runner, new Mixing(), start, iterations).count("n"))
          .isEqualTo(expected);
      assertThat(RepeatedSum.throughDriver(runner, new Mixing(), start, iterations).count("n"))
          .isEqualTo(expected);
      expected = (expected * squares + partitions + 7 * expected) % MODULUS;
    }
  }
}
