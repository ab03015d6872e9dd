package org.auxin.graph.prepare;

import org.auxin.graph.HaloExchange;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.FeatureRows;
import org.auxin.graph.data.Parts;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.SparseMatrix;
import org.auxin.rounds.Bundle;

/**
 * Features for a graph that has none. Each node draws random signs from its id, and these are
 * averaged over its neighbourhood several times and scaled to unit length, so nodes that are close
 * in the graph get similar rows. The last feature is the logarithm of the degree. Stored models
 * depend on every number here.
 */
public final class StructureFeatures {
  public static final int WIDTH = 256;

  /** A seed travels as a row of its two halves, which floats hold exactly. */
  static final int SEED_WIDTH = 2;

  private static final int HOPS = 4;
  private static final double DEGREE_SCALE = 0.1;
  private static final String ROWS = "rows";

  private StructureFeatures() {}

  static SparseMatrix seeds(NodeRows nodes) {
    SparseMatrix rows = new SparseMatrix();
    for (int check : nodes.checks()) {
      rows.add(0, check >>> 16);
      rows.add(1, check & 0xFFFF);
      rows.endRow();
    }
    return rows.build();
  }

  /** Replaces the seeds, which are the communities' own rows, by the features. */
  static Parts<Community> added(Parts<Community> communities, boolean keepsOwn) {
    Parts<Bundle> made =
        HaloExchange.run(
            communities,
            HOPS + 2,
            (hop, exchange, state) -> {
              Community community = exchange.community();
              Matrix rows = hop == 0 ? signs(community) : exchange.sum(ROWS);
              if (hop > HOPS) {
                return state.put("propagated", rows);
              }
              if (hop == HOPS) {
                state.put("own", finished(rows, community));
              }
              exchange.spread(ROWS, rows, Community.FAR);
              return state;
            });
    return communities.zip(
        made,
        (partition, community, rows) ->
            community.withFeatures(
                FeatureRows.of(rows.matrix("propagated")),
                keepsOwn ? FeatureRows.of(rows.matrix("own")) : new FeatureRows(WIDTH)));
  }

  private static Matrix signs(Community community) {
    Matrix seeds = new Matrix(community.size(), SEED_WIDTH);
    community.own().addTimes(new Matrix(new float[] {1, 0, 0, 1}, 0, 2, 2), seeds);
    Matrix signs = new Matrix(seeds.rows, WIDTH);
    for (int row = 0; row < signs.rows; row++) {
      long seed = (long) seeds.get(row, 0) << 16 | (long) seeds.get(row, 1);
      long bits = 0;
      for (int i = 0; i < WIDTH - 1; i++) {
        bits = i % Long.SIZE == 0 ? RandomStreams.mix(seed, i) : bits >>> 1;
        signs.set(row, i, (bits & 1) == 0 ? 1 : -1);
      }
    }
    return signs;
  }

  /** Works in place. A node's own entry of {@code Ã} is 1 over its degree plus 1. */
  private static Matrix finished(Matrix rows, Community community) {

    for (int row = 0; row < rows.rows; row++) {
      double length = Math.sqrt(rows.squaredNorm(row));
      Blas.scale(WIDTH, length > 0 ? (float) (1 / length) : 0, rows.data, rows.start(row));
      rows.set(row, WIDTH - 1, (float) (-DEGREE_SCALE * Math.log(community.selfWeight(row))));
    }
    return rows;
  }
}
