package org.auxin.search;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.math.IntList;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.jspecify.annotations.Nullable;

/**
 * A few whole numbers for each of some rows, which conditions look at. A row has its group, its
 * label, and then the ids that it must not get, ascending. A row of group 7 with no label that has
 * seen the rows 3 and 5 has the values 7, 0, 3, 5.
 *
 * @param starts where each row's values start, and at the end their number
 */
public record Attributes(int[] starts, long[] values) implements Serializable {
  /** The place of the value that a row shares with its neighbours. */
  public static final int GROUP = 0;

  /** The place of the value that none of its neighbours has, unless it is {@link #NO_LABEL}. */
  public static final int LABEL = 1;

  public static final long NO_LABEL = 0;

  private static final int EXCLUDED = 2;

  /**
   * On SIFT at a k of 10, queries that exclude their 3 to 100 nearest rows keep the others' recall
   * from about this growth on. Without it they fall to 0.83.
   */
  private static final double REACH_POWER = 0.45;

  private static final double USUAL_K = 5;
  private static final double MAX_REACH = 8;

  public int rows() {
    return starts.length - 1;
  }

  /** The number of a row's values. */
  public int size(int row) {
    return starts[row + 1] - starts[row];
  }

  /** The number of ids that a row excludes. */
  public int excluded(int row) {
    return size(row) - EXCLUDED;
  }

  public long get(int row, int place) {
    return values[starts[row] + place];
  }

  /** Whether a query's label lets it have a row. Either side may have no attributes. */
  public static boolean differ(
      @Nullable Attributes queries, int query, @Nullable Attributes base, int row) {
    return queries == null
        || base == null
        || queries.get(query, LABEL) == NO_LABEL
        || queries.get(query, LABEL) != base.get(row, LABEL);
  }

  /** Whether a query must not get the row of this id. */
  public static boolean excludes(@Nullable Attributes queries, int query, long id) {
    return queries != null
        && Arrays.binarySearch(
                queries.values, queries.starts[query] + EXCLUDED, queries.starts[query + 1], id)
            >= 0;
  }

  /**
   * The factor on a query's probes. The rows that it excludes are often its nearest, so it needs
   * more, about as a larger k would. Tuning allows for the factor, which thus only shares out the
   * work among the queries.
   */
  public static float reach(@Nullable Attributes queries, int query) {
    return queries == null
        ? 1
        : (float) Math.min(MAX_REACH, Math.pow(1 + queries.excluded(query) / USUAL_K, REACH_POWER));
  }

  /** Orders rows so that those with equal values follow each other. */
  public int compare(int row, int other) {
    return Arrays.compare(
        values, starts[row], starts[row + 1], values, starts[other], starts[other + 1]);
  }

  public long hash(int row) {
    long hash = 0;
    for (int at = starts[row]; at < starts[row + 1]; at++) {
      hash = RandomStreams.mix(hash, values[at]);
    }
    return hash;
  }

  public Attributes select(int[] rows) {
    Builder some = new Builder();
    for (int row : rows) {
      some.addRow(this, row);
    }
    return some.build();
  }

  Bundle toBundle() {
    return new Bundle().put("starts", starts).put("values", values);
  }

  static @Nullable Attributes of(Bundle bundle) {
    return bundle.isEmpty() ? null : new Attributes(bundle.ints("starts"), bundle.longs("values"));
  }

  /** Collects the values of one row after another. */
  public static final class Builder {
    private final IntList starts = new IntList();
    private long[] values = new long[16];
    private int size;

    public Builder() {
      endRow();
    }

    public void add(long value) {
      values = size < values.length ? values : Arrays.copyOf(values, Math.addExact(size, size / 2));
      values[size++] = value;
    }

    public void endRow() {
      starts.add(size);
    }

    public void addRow(Attributes from, int row) {
      for (int at = from.starts[row]; at < from.starts[row + 1]; at++) {
        add(from.values[at]);
      }
      endRow();
    }

    public Attributes build() {
      return new Attributes(starts.toArray(), Arrays.copyOf(values, size));
    }
  }
}
