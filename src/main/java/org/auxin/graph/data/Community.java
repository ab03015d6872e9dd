package org.auxin.graph.data;

import java.io.Serializable;
import java.util.List;
import org.auxin.rounds.Block;

/**
 * One partition's part of the graph. Rows are ordered by their distance from the training nodes, so
 * the rows that a layer needs are always the first ones.
 *
 * @param nodes each row's number in the whole graph
 * @param labels classes; rows at distance 0 train, other labelled rows validate
 * @param inside the block of {@code Ã} within this community
 * @param borders one for each neighbouring community, in their order
 */
public record Community(
    int[] nodes,
    int[] distances,
    int[] labels,
    PropagatedFeatures features,
    CsrMatrix inside,
    List<Border> borders)
    implements Block {

  /**
   * The edges to one other community.
   *
   * @param ours our rows that have a neighbour there, ascending
   * @param theirDistances the distances of its nodes that have a neighbour here, in its order
   * @param across the block of {@code Ã} with those nodes as rows and our rows as columns
   */
  public record Border(int peer, int[] ours, int[] theirDistances, CsrMatrix across)
      implements Serializable {
    /** How many of the peer's boundary nodes lie within a distance of the training nodes. */
    public int theirsWithin(int distance) {
      return countUpTo(theirDistances, distance);
    }

    /** How many of our boundary nodes are among our first rows. */
    public int oursAmong(int rows) {
      return countUpTo(ours, rows - 1);
    }
  }

  public int size() {
    return nodes.length;
  }

  /** How many rows lie within a distance of the training nodes. */
  public int within(int distance) {
    return countUpTo(distances, distance);
  }

  public Border border(int peer) {
    return borders.stream().filter(border -> border.peer == peer).findFirst().orElseThrow();
  }

  @Override
  public long fingerprint() {
    long hash =
        IntList.hash(IntList.hash(IntList.hash(features.fingerprint(), nodes), distances), labels);
    for (Border border : borders) {
      hash = border.across.fingerprint(hash);
    }
    return inside.fingerprint(hash);
  }

  private static int countUpTo(int[] ascending, int most) {
    int low = 0;
    int high = ascending.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (ascending[middle] <= most) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
