package org.auxin.network.worker;

import java.util.List;
import org.auxin.compress.Route;
import org.auxin.math.RandomStreams;
import org.auxin.network.TrainingPlan;
import org.auxin.network.codec.ErrorFeedbackCoder;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;

/**
 * Averages the changes that partitions have made alone since their last merge, weighted by the rows
 * behind each. Each piece of the vector is averaged by its owner.
 */
public final class DeltaAverager {
  private final long seed;
  private final PartitionInfo place;
  private final ErrorFeedbackCoder coder;

  /** A range of the vector, and the partition that averages it. */
  public record Piece(int from, int length, int owner) {
    public String name() {
      return "at" + from + "by" + owner;
    }
  }

  public DeltaAverager(TrainingPlan plan, PartitionInfo place, Bundle state) {
    this.place = place;
    seed = plan.seed();
    coder = new ErrorFeedbackCoder(plan.config().codec(), place.partitions(), state);
  }

  /**
   * Packs a piece's change for its owner, and puts the piece back as it was at the last merge.
   *
   * @param merged the weights of the last merge; the piece's part is overwritten
   */
  public Bundle offer(Piece piece, float[] weights, float[] merged, long rows, long step) {
    for (int i = piece.from, end = i + piece.length; i < end; i++) {
      float before = merged[i];
      merged[i] = (float) rows * (weights[i] - before);
      weights[i] = before;
    }
    String stream = "change" + piece.name();
    Route route =
        new Route(stream, key(stream, step), place.partition(), piece.owner, place.partitions());
    return coder.contribute(merged, piece.from, piece.length, rows, route);
  }

  /** The mean of the changes offered for a piece that this partition owns. */
  public float[] mean(Piece piece, List<Bundle> offers) {
    float[] mean = new float[piece.length];
    long rows = coder.pool(offers, mean, piece.name());
    MovingAverages.scale(1f / (float) Math.max(1, rows), mean, mean);
    return mean;
  }

  /** Packs a mean for all who hold the piece, its owner too, to {@link #adopt}. */
  public Bundle announce(Piece piece, float[] mean, long step) {
    String stream = "mean" + piece.name();
    return coder.pack(mean, 0, mean.length, stream, key(stream, step));
  }

  public void adopt(Piece piece, Bundle mean, float[] weights) {
    coder.addTo(mean, weights, piece.from, piece.length);
  }

  public Bundle save() {
    return coder.save();
  }

  private long key(String stream, long step) {
    return RandomStreams.of(seed, stream, step).nextLong();
  }
}
