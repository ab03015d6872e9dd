package org.auxin.job.network;

import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.storage.StorageLevel;
import org.auxin.error.UserException;
import org.auxin.math.Matrix;
import org.auxin.network.split.SplitInference;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.runner.PeerRequirements;
import org.auxin.spark.runner.PeerTransport;
import org.auxin.spark.runner.SparkRunner;

/**
 * A split network's outputs, computed on one peer for each of its workers.
 *
 * @param outputs a row for each row, in order of id
 * @param seconds from when the peers held their inputs
 * @param bytesSent the activations between peers, and the outputs to the driver
 */
public record SplitPrediction(Matrix outputs, double seconds, long bytesSent) {
  /** The outputs come to the driver, and this many take 200 MB. */
  private static final long MAX_OUTPUTS = 50_000_000;

  /** Deals each peer its inputs of the rows, and predicts. */
  public static SplitPrediction of(
      SplitInference inference, JavaRDD<RowBlock> pieces, int outputs, Progress progress) {
    int workers = inference.workers();
    Optional<String> obstacle = PeerRequirements.obstacle(pieces.context(), workers);
    if (obstacle.isPresent()) {
      throw UserException.of(
          "The model's %d workers cannot run as peers, because %s. Change that, or predict in the"
              + " ordinary way.",
          workers, obstacle.get());
    }
    long rows = pieces.map(piece -> (long) piece.count()).fold(0L, Long::sum);
    if (rows * outputs > MAX_OUTPUTS) {
      throw UserException.of(
          "Peers predict at most %,d rows at a time with this model, and there are %,d. Give fewer,"
              + " or predict in the ordinary way.",
          MAX_OUTPUTS / outputs, rows);
    }
    StorageLevel level = StorageLevel.MEMORY_AND_DISK();
    try (Scratch scratch = new Scratch(level)) {
      JavaRDD<RowBlock> blocks =
          Blocks.of(pieces)
              .send(piece -> addressed(inference.shares(piece)), workers, scratch)
              .perPartition((worker, shares) -> RowBlocks.joined(shares, inference.width(worker)))
              .values();
      try (SparkRunner<RowBlock> runner =
          new SparkRunner<>(blocks, new PeerTransport(), level, progress)) {
        long start = System.nanoTime();
        Matrix result = inference.outputs(runner, (int) rows);
        return new SplitPrediction(result, (System.nanoTime() - start) / 1e9, runner.bytesSent());
      }
    }
  }

  private static Iterator<Map.Entry<Integer, RowBlock>> addressed(List<RowBlock> shares) {
    return IntStream.range(0, shares.size())
        .mapToObj(worker -> Map.entry(worker, shares.get(worker)))
        .iterator();
  }
}
