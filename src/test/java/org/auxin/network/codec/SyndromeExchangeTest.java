package org.auxin.network.codec;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.compress.Route;
import org.auxin.math.Blas;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.junit.jupiter.api.Test;

class SyndromeExchangeTest {
  private static final int COUNT = 6100;
  private static final int STEPS = 20;

  /**
   * The partitions' values are nearly equal until the last step, which the short syndromes cannot
   * survive.
   */
  @Test
  void aPartThatIsNotDecodedIsSentAgainWithinItsStep() {
    Syndrome codec = (Syndrome) TestVectors.codec("codec=syndrome");
    Program<Integer> program =
        Program.of(
            (context, data, state) -> {
              PartitionInfo place = new PartitionInfo(context.partition(), 2);
              SyndromeExchange exchange = new SyndromeExchange(codec, place, COUNT, state);
              int step = context.superstep() / 4;
              switch (context.superstep() % 4) {
                case 0 ->
                    IntStream.range(0, 2)
                        .forEach(
                            owner ->
                                context.send(
                                    owner,
                                    exchange.offer(
                                        owner,
                                        part(codec, step, context.partition(), owner),
                                        COUNT)));
                case 1 -> exchange.decode(context);
                case 2 -> exchange.resend(context);
                default -> {
                  List<Bundle> sent =
                      List.of(
                          part(codec, step, 0, context.partition()),
                          part(codec, step, 1, context.partition()));
                  assertThat(sum(codec, exchange.parts(context))).isEqualTo(sum(codec, sent));
                  context.report(exchange.report(new Bundle()).putCount("step", step));
                }
              }
            });
    List<Bundle> reports = new MemoryRunner<>(List.of(0, 1)).run(program, 4 * STEPS);
    Map<String, Double> before =
        SyndromeExchange.measures(
            reports.stream().filter(report -> report.count("step") < STEPS - 1).toList());
    assertThat(before.get("syndromeParts") - before.get("resentParts")).isGreaterThan(20);
    assertThat(
            SyndromeExchange.measures(
                reports.stream().filter(report -> report.count("step") == STEPS - 1).toList()))
        .containsEntry("syndromeParts", 2.0)
        .containsEntry("resentParts", 2.0);
  }

  private static Bundle part(Syndrome codec, int step, int sender, int owner) {
    float[] values = TestVectors.gaussians(COUNT, step);
    Blas.axpy(
        COUNT,
        step < STEPS - 1 ? 0.2f : 5,
        TestVectors.gaussians(COUNT, 100L + 2L * step + sender),
        0,
        values,
        0);
    return new ErrorFeedbackCoder(codec, 2, new Bundle())
        .contribute(values, 0, COUNT, 1, new Route("sum", step, sender, owner, 2));
  }

  private static float[] sum(Syndrome codec, List<Bundle> parts) {
    float[] sum = new float[COUNT];
    new ErrorFeedbackCoder(codec, 2, new Bundle()).pool(parts, sum, "sum");
    return sum;
  }
}
