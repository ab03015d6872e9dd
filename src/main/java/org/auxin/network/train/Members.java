package org.auxin.network.train;

import java.io.Serializable;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.config.Settings;
import org.auxin.math.RandomStreams;
import org.auxin.network.NetworkOptions;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.HoldOut;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * The networks of an ensemble, and the rows that each holds out. A hash of its id gives each row a
 * number in [0, 1), and member m holds out the rows from {@code m * share} to {@code (m + 1) *
 * share}. So every row trains some member, and a held-out row is judged by one that never saw it.
 *
 * @param share 0 if all members train on all training rows
 */
record Members(int count, double share, long seed) implements Serializable {
  /** A model, and rows that it was not trained on. */
  record HeldOut(TrainedNetwork model, RowBlock rows) {}

  /** The members that a sized configuration names. */
  static Members of(TrainingConfig config) {
    Settings settings = config.settings();
    return new Members(
        settings.get(NetworkOptions.MEMBERS),
        settings.get(NetworkOptions.MEMBER_HOLD_OUT),
        config.seed());
  }

  /** Whether this is one network that trains on all training rows. */
  boolean isPlain() {
    return count == 1 && share == 0;
  }

  /** The first member has the run's own seed. */
  long seedOf(int member) {
    return member == 0 ? seed : RandomStreams.of(seed, "member", member).nextLong();
  }

  /** A partition's rows as a member sees them. */
  Shard shard(Shard all, int member) {
    RowBlock block = all.training();
    return share == 0
        ? all
        : new Shard(
            block.select(places(block, member, false)),
            block.select(places(block, member, true)),
            all.fingerprint());
  }

  /** A partition's validation rows, in parts, each with the model to judge on it. */
  List<HeldOut> validation(TrainedNetwork model, Shard shard) {
    if (share == 0) {
      return List.of(new HeldOut(model, shard.validation()));
    }
    RowBlock block = shard.training();
    return IntStream.range(0, count)
        .mapToObj(m -> new HeldOut(model.member(m), block.select(places(block, m, true))))
        .toList();
  }

  /** For each member, how many rows each partition trains it on. */
  List<long[]> trainingCounts(Runner<Shard> runner, long[] all) {
    if (share == 0) {
      return Collections.nCopies(count, all);
    }
    Bundle sums =
        Collectives.sum(
            runner,
            (place, shard, state) -> {
              Bundle own = new Bundle();
              for (int member = 0; member < count; member++) {
                int rows = places(shard.training(), member, false).length;
                own.put("member" + member, place.ownEntry(rows));
              }
              return own;
            });
    return IntStream.range(0, count).mapToObj(member -> sums.longs("member" + member)).toList();
  }

  private int[] places(RowBlock block, int member, boolean held) {
    long key = HoldOut.of(share, seed).key();
    return IntStream.range(0, block.count())
        .filter(
            row -> held == ((int) (RandomStreams.uniform(key, block.id(row)) / share) == member))
        .toArray();
  }
}
