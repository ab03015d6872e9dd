package org.auxin.graph.data;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import org.auxin.math.IntList;
import org.auxin.math.SparseMatrix;
import org.auxin.rounds.Block;

/**
 * One partition's part of the graph. Rows are ordered by their distance from the training nodes, so
 * the rows that a layer needs are always the first ones.
 *
 * <p>A hub is a node with too many neighbours for one task. Its edges are kept in its neighbours'
 * communities, so its own sends and receives one row for each of those, whatever its degree.
 *
 * @param nodes each row's number in the whole graph
 * @param features the rows of {@code Ã X}, which never change, so the first layer needs no messages
 * @param own the rows of X; empty unless the network has weights for a node's own row
 * @param inside the block of {@code Ã} within this community
 * @param hubs the rows that are hubs, ascending
 * @param borders one for each neighbouring community, in their order
 */
public record Community(
    int[] nodes,
    int[] distances,
    Targets targets,
    FeatureRows features,
    FeatureRows own,
    SparseMatrix inside,
    int[] hubs,
    List<Border> borders)
    implements Block {
  /** Further from the training nodes than any network reaches. */
  public static final int FAR = 64;

  /**
   * The rows' targets. Rows at distance 0 train, and other labelled rows validate.
   *
   * @param labels classes, or 0 in a regression; -1 for a row that neither trains nor validates
   * @param values a regression's standardised labels; empty for classes
   * @param classWeights each class's factor in the loss; empty in a regression
   */
  public record Targets(int[] labels, float[] values, float[] classWeights)
      implements Serializable {
    public boolean areNumbers() {
      return classWeights.length == 0;
    }

    public double weight(int row) {
      return areNumbers() ? 1 : classWeights[labels[row]];
    }
  }

  /**
   * The edges to one other community.
   *
   * @param ours our hubs and our rows that have a neighbour there other than a hub, ascending
   * @param theirDistances the distances of the nodes that are its {@code ours}, in its order
   * @param across the block of {@code Ã} with those nodes as rows and our rows as columns
   * @param toHubs the block with its hubs as rows, and as columns our rows that are no hubs
   */
  public record Border(
      int peer, int[] ours, int[] theirDistances, SparseMatrix across, SparseMatrix toHubs)
      implements Serializable {
    /** The number of the peer's boundary nodes that lie within a distance of the training nodes. */
    public int theirsWithin(int distance) {
      return IntList.countUpTo(theirDistances, distance);
    }

    /** The number of our boundary nodes that are among our first rows. */
    public int oursAmong(int rows) {
      return IntList.countUpTo(ours, rows - 1);
    }
  }

  public int size() {
    return nodes.length;
  }

  public int[] labels() {
    return targets.labels;
  }

  /** The number of rows that lie within a distance of the training nodes. */
  public int within(int distance) {
    return IntList.countUpTo(distances, distance);
  }

  /** A row's entry on the diagonal of {@code Ã}. */
  public float selfWeight(int row) {
    int at = inside.starts()[row + 1] - 1;
    while (inside.columns()[at] != row) {
      at--;
    }
    return inside.values()[at];
  }

  public Community withFeatures(FeatureRows propagated, FeatureRows plain) {
    return new Community(nodes, distances, targets, propagated, plain, inside, hubs, borders);
  }

  /** Checkpoints hold this value, so it must stay as it is for the graphs of earlier releases. */
  @Override
  public long fingerprint() {
    long hash =
        IntList.hash(
            IntList.hash(IntList.hash(features.fingerprint(), nodes), distances), labels());
    for (Border border : borders) {
      hash = border.across.fingerprint(hash);
    }
    return inside.fingerprint(hash) + (targets.areNumbers() ? Arrays.hashCode(targets.values) : 0);
  }
}
