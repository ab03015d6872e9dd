package org.auxin.network.merge;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.RandomStreams;
import org.auxin.math.SparseMatrix;
import org.auxin.network.Batches;
import org.auxin.network.Network;
import org.auxin.network.SparseNetwork;
import org.auxin.network.TrainedNetwork;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.HoldOut;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * The statistics of its training rows by which a saved network can be merged without them.
 *
 * @param members for each member, each linear layer's packed Gram matrix, as a mean over the rows
 */
public record KeptGrams(long rows, List<List<float[]>> members) {
  /** Those of a model that kept none. */
  public static final KeptGrams NONE = new KeptGrams(0, List.of());

  /** The matrices are measured on a sample of at most so many rows. */
  private static final double MAX_ROWS = 65_536;

  /** Sparse rows cost less, and most of their features are rare. */
  private static final double MAX_SPARSE_ROWS = 1 << 20;

  private static final int BATCH_ROWS = 128;

  public boolean isEmpty() {
    return members.isEmpty();
  }

  /** Whether no weights come before the first linear layer, so that members share its matrix. */
  private static boolean shareFirst(Network network) {
    return new PermutationGroups(network.blocks()).affines().get(0).at() == 0;
  }

  /**
   * Measures a model on all partitions' training rows.
   *
   * @param dense for sparse rows, the number of last inputs that are no words or ids
   */
  public static KeptGrams measure(Runner<Shard> runner, TrainedNetwork model, int dense) {
    long rows =
        Collectives.sum(
                runner,
                (place, shard, state) -> new Bundle().putCount("rows", shard.training().count()))
            .count("rows");
    double share =
        Math.min(
            1, (model.scaling().sparse() == null ? MAX_ROWS : MAX_SPARSE_ROWS) / (double) rows);
    List<List<float[]>> members = new ArrayList<>();
    for (TrainedNetwork member : model.members()) {
      int skipped = members.isEmpty() || !shareFirst(model.network()) ? 0 : 1;
      Bundle sums =
          Collectives.sum(
              runner,
              (place, shard, state) -> {
                RowBlock block = shard.training();
                RowBlock sample = block.select(HoldOut.of(share, 0).validationRows(block));
                return new MergeInput(new float[0], List.of(), sums(member, sample, skipped, dense))
                    .extras();
              });
      List<float[]> grams = new ArrayList<>(MergeInput.of(new float[0], sums).grams());
      // The last entry sums the column of ones, and so counts the rows.
      grams.forEach(
          gram -> Blas.scale(gram.length, 1 / Math.max(1, gram[gram.length - 1]), gram, 0));
      grams.addAll(0, skipped == 0 ? List.of() : members.get(0).subList(0, 1));
      members.add(grams);
    }
    return new KeptGrams(rows, members);
  }

  private static List<float[]> sums(TrainedNetwork model, RowBlock rows, int skipped, int dense) {
    Sequential blocks = model.network().blocks();
    float[] weights = Rewrite.blockWeights(model);
    List<PermutationGroups.Affine> layers = new PermutationGroups(blocks).affines();
    if (model.scaling().sparse() == null) {
      ActivationSample all =
          new ActivationSample(rows, model.scaling(), rows.count(), RandomStreams.of(0, "grams"));
      return GramSums.measure(
          blocks, layers.subList(skipped, layers.size()), weights, all, rows.count());
    }
    SparseNetwork split = SparseNetwork.of(model.network());
    GramSums first = new GramSums(layers.get(0), dense);
    List<GramSums> later = layers.stream().skip(1).map(layer -> new GramSums(layer, 0)).toList();
    Tape tape = split.rest().blocks().trace(split.matrixSize());
    Batches batches = new Batches(rows, model.scaling());
    RowBuffer products = new RowBuffer(split.units());
    for (int from = 0; from < rows.count(); from += BATCH_ROWS) {
      SparseMatrix inputs =
          batches.nonZeros(
              IntStream.range(from, Math.min(rows.count(), from + BATCH_ROWS)).toArray());
      if (skipped == 0) {
        first.add(inputs);
      }
      tape.forward(
          weights, SparseNetwork.products(inputs, weights, products), ActivationSample.WATCH);
      later.forEach(gram -> gram.add(tape));
    }
    return Stream.concat(Stream.of(first).skip(skipped), later.stream())
        .map(gram -> gram.packed(rows.count()))
        .toList();
  }
}
