package org.auxin.job.network;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.GammaDistribution;
import org.apache.commons.math3.random.Well19937c;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.error.UserException;
import org.auxin.math.RandomStreams;
import org.auxin.network.NetworkOptions;
import org.auxin.network.TrainingConfig;
import org.auxin.network.plan.NetworkPlan;
import org.auxin.rounds.HoldOut;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;
import org.auxin.rounds.Spill;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rows.LocalSpill;
import org.auxin.spark.rows.RowBlocks;
import org.jspecify.annotations.Nullable;

/** The flags {@code --shards} and {@code --site}: which training rows each partition gets. */
final class Sharding {
  private Sharding() {}

  /** Deals the training rows as the flags say, and pairs them with validation rows. */
  static JavaRDD<Shard> shards(
      NetworkPlan plan,
      JavaRDD<RowBlock> training,
      @Nullable JavaRDD<RowBlock> validation,
      Scratch scratch) {
    TrainingConfig config = plan.config();
    int partitions = plan.partitions();
    int width = plan.network().inputs();
    RowBlocks.RowPartitioner partitioner =
        partitioner(config, training, plan.network().outputs(), partitions);
    Spill spill =
        LocalSpill.of(
            training.context(),
            partitions,
            plan.vocabulary().isEmpty() ? width : 0,
            plan.streamsRows());
    JavaRDD<RowBlock> rows =
        RowBlocks.deal(training, width, partitions, partitioner, spill, scratch);
    HoldOut holdOut = HoldOut.of(config.settings().get(NetworkOptions.HOLD_OUT), config.seed());
    if (validation == null) {
      JavaRDD<Shard> shards = rows.map(holdOut::split);
      if (holdOut.share() == 0 || partitioner.equals(RowBlocks.RowPartitioner.DEALT)) {
        return shards;
      }
      // Otherwise a partition would be judged only on rows like its own, such as its own classes.
      JavaRDD<RowBlock> held =
          RowBlocks.deal(
              training.map(holdOut::validation),
              width,
              partitions,
              RowBlocks.RowPartitioner.DEALT,
              scratch);
      return shards.zip(held).map(both -> both._1().withValidation(both._2()));
    }
    if (holdOut.share() > 0) {
      throw new UserException("network.hold-out and validation data exclude each other. Give one.");
    }
    return rows.zip(
            RowBlocks.deal(
                validation, width, partitions, RowBlocks.RowPartitioner.DEALT, spill, scratch))
        .map(both -> new Shard(both._1(), both._2()));
  }

  static RowBlocks.RowPartitioner partitioner(
      TrainingConfig config, JavaRDD<RowBlock> pieces, int classes, int partitions) {
    if (!config.settings().get(NetworkOptions.SITE).isEmpty()) {
      return RowBlocks.RowPartitioner.BY_SITE;
    }
    return switch (config.settings().get(NetworkOptions.SHARDS)) {
      case "by-label" -> byLabel(classes);
      case "dirichlet" ->
          dirichlet(
              classes,
              partitions,
              config.settings().get(NetworkOptions.CONCENTRATION),
              config.seed());
      case "as-read" -> inRuns(runStarts(pieces, partitions));
      default -> RowBlocks.RowPartitioner.DEALT;
    };
  }

  /**
   * Neighbouring classes share a partition; if classes are fewer, neighbouring partitions share
   * one.
   */
  static RowBlocks.RowPartitioner byLabel(int classes) {
    return (id, label, partitions) -> {
      long number = (long) label;
      int first = (int) (number * partitions / classes);
      int next = (int) ((number + 1) * partitions / classes);
      return first + RowBlock.dealt(id, Math.max(1, next - first));
    };
  }

  /**
   * Each class is divided among the partitions in shares drawn from a symmetric Dirichlet
   * distribution.
   */
  static RowBlocks.RowPartitioner dirichlet(
      int classes, int partitions, double concentration, long seed) {
    long key = RandomStreams.of(seed, "dirichlet").nextLong();
    GammaDistribution gamma = new GammaDistribution(new Well19937c(key), concentration, 1);
    double[][] ends = new double[classes][];
    for (int label = 0; label < classes; label++) {
      ends[label] = gamma.sample(partitions);
      for (int i = 1; i < partitions; i++) {
        ends[label][i] += ends[label][i - 1];
      }
    }
    return (id, label, count) -> {
      double[] own = ends[(int) label];
      int found = Arrays.binarySearch(own, RandomStreams.uniform(key, id) * own[count - 1]);
      return found >= 0 ? found : -found - 1;
    };
  }

  private static RowBlocks.RowPartitioner inRuns(long[] starts) {
    return (id, label, partitions) -> {
      int found = Arrays.binarySearch(starts, id);
      return found >= 0 ? found : Math.max(0, -found - 2);
    };
  }

  /** The first id of each run: the input's own parts if it has as many, and else equal runs. */
  private static long[] runStarts(JavaRDD<RowBlock> pieces, int partitions) {
    List<long[]> parts = new ArrayList<>(pieces.mapPartitions(Sharding::idRange).collect());
    parts.sort(Comparator.comparingLong(range -> range[0]));
    boolean apart =
        IntStream.range(1, parts.size()).allMatch(i -> parts.get(i - 1)[1] < parts.get(i)[0]);
    if (parts.size() == partitions && apart) {
      return parts.stream().mapToLong(range -> range[0]).toArray();
    }
    long least = parts.isEmpty() ? 0 : parts.get(0)[0];
    long most = parts.stream().mapToLong(range -> range[1]).max().orElse(0);
    long length = Math.max(partitions, most - least + 1);
    return IntStream.range(0, partitions).mapToLong(i -> least + length * i / partitions).toArray();
  }

  private static Iterator<long[]> idRange(Iterator<RowBlock> pieces) {
    LongSummaryStatistics ids = new LongSummaryStatistics();
    pieces.forEachRemaining(piece -> Arrays.stream(piece.ids()).forEach(ids));
    return ids.getCount() == 0
        ? Collections.emptyIterator()
        : List.of(new long[] {ids.getMin(), ids.getMax()}).iterator();
  }
}
