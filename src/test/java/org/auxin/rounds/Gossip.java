package org.auxin.rounds;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.auxin.math.RandomStreams;

/**
 * A program for testing runners. Every partition hashes its data, its state and its inbox, in
 * order, and sends the hash to random partitions; a lost, repeated or reordered message, or a state
 * that is stepped twice, changes every later report.
 */
public final class Gossip {
  private Gossip() {}

  /** A partition's data. */
  public record Seed(long fingerprint) implements Block {}

  public static List<Seed> seeds(int partitions) {
    return LongStream.range(0, partitions).mapToObj(Seed::new).toList();
  }

  public static Program<Seed> program() {
    return Program.of(
        (context, data, state) -> {
          if (state.isEmpty()) {
            state.putCount("hash", data.fingerprint());
          }
          long[] hash = state.longs("hash");
          hash[0] = RandomStreams.mix(hash[0], context.superstep());
          for (Message message : context.inbox()) {
            hash[0] = RandomStreams.mix(hash[0] + message.from, message.body().count("hash"));
          }
          SplittableRandom random = new SplittableRandom(hash[0]);
          for (int i = random.nextInt(4); i > 0; i--) {
            context.send(
                random.nextInt(context.partitions()), new Bundle().putCount("hash", hash[0] + i));
          }
          context.report(state);
        });
  }

  public static List<Long> run(Runner<Seed> runner, int rounds) {
    return runner.run(program(), rounds).stream().map(report -> report.count("hash")).toList();
  }
}
