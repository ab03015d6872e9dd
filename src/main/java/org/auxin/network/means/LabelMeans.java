package org.auxin.network.means;

import java.io.Serializable;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.auxin.math.SparseMatrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.RowBlock;
import org.auxin.table.encode.ColumnEncoding;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.encode.VectorEncoding;

/**
 * The label means of a model: for each group of columns, the rows and the summed labels that
 * training saw with each of its keys. They become features that stand between a table's dense and
 * hashed ones. A key with n rows whose labels sum to s, where all rows have the mean p, gives
 * {@code (s - n p) / (n + 1)} and {@code ln(1 + n)}. So a new key gives zeros.
 */
public record LabelMeans(List<MeanGroup> groups, List<SumTable> tables) implements Serializable {
  public static final LabelMeans NONE = new LabelMeans(List.of(), List.of());

  /** The key under which a table has the sums of all rows. */
  public static final long ALL_ROWS = -1;

  private static final String TENSORS = "means.";

  /** Gives the sums that a row may see. */
  interface Sums {
    /** Writes the count and the summed targets of a group's key. */
    void of(int group, long key, int row, double[] out);
  }

  /** The means of these groups among a model's tensors. */
  public static LabelMeans in(List<MeanGroup> groups, Bundle tensors) {
    return new LabelMeans(
        groups,
        IntStream.range(0, groups.size())
            .mapToObj(i -> SumTable.in(tensors, TENSORS + i, groups.get(i).features()))
            .toList());
  }

  public void addTo(Bundle tensors) {
    for (int i = 0; i < tables.size(); i++) {
      tables.get(i).addTo(tensors, TENSORS + i);
    }
  }

  public boolean isEmpty() {
    return groups.isEmpty();
  }

  /** The number of features that they add. */
  public int features() {
    return groups.stream().mapToInt(MeanGroup::features).sum();
  }

  /**
   * The groups of both. Where both know a key, the one with more rows behind it counts. Adding them
   * would count twice the rows that both have seen, as models between sites have.
   */
  public LabelMeans joinedWith(LabelMeans other) {
    Map<MeanGroup, SumTable> all = new LinkedHashMap<>();
    for (LabelMeans means : List.of(this, other)) {
      for (int i = 0; i < means.groups.size(); i++) {
        all.merge(means.groups.get(i), means.tables.get(i), SumTable::joinedWith);
      }
    }
    return new LabelMeans(List.copyOf(all.keySet()), List.copyOf(all.values()));
  }

  /** The spec of rows that have these features, in which each group is a column of vectors. */
  public InputSpec widened(InputSpec spec) {
    if (isEmpty()) {
      return spec;
    }
    TableLayout table = spec.table().orElseThrow();
    Stream<ColumnEncoding> added =
        groups.stream().map(group -> new VectorEncoding(group.toString(), group.features(), false));
    return spec.withFeaturesOf(
        InputSpec.of(table.with(Stream.concat(Arrays.stream(table.features), added).toList())));
  }

  /** Rows of this spec, with the features added. */
  public RowBlock addedTo(RowBlock block, InputSpec spec) {
    return isEmpty() ? block : addedTo(block, spec.table().orElseThrow(), this::sums);
  }

  /** The features of one entry of a group's table. */
  public float[] featuresOf(int group, int entry) {
    double[] own = new double[groups.get(group).features()];
    double[] all = new double[own.length];
    sums(group, tables.get(group).key(entry), 0, own);
    sums(group, ALL_ROWS, 0, all);
    float[] features = new float[own.length];
    write(own, all, features, 0);
    return features;
  }

  void sums(int group, long key, int row, double[] out) {
    SumTable table = tables.get(group);
    int entry = table.find(key);
    for (int i = 0; i < out.length; i++) {
      out[i] = table.sum(entry, i);
    }
  }

  RowBlock addedTo(RowBlock block, TableLayout table, Sums sums) {
    SparseMatrix rows = ColumnKey.nonZeros(block.rows());
    Function<ColumnKey, int[]> columns = MeanGroup.keysOf(rows, table);
    Matrix added = new Matrix(block.count(), features());
    for (int group = 0, at = 0; group < groups.size(); at += groups.get(group++).features()) {
      long[] keys = groups.get(group).keys(columns);
      double[] own = new double[groups.get(group).features()];
      double[] all = new double[own.length];
      for (int row = 0; row < keys.length; row++) {
        sums.of(group, keys[row], row, own);
        sums.of(group, ALL_ROWS, row, all);
        write(own, all, added.data, added.start(row) + at);
      }
    }
    return block.with(inserted(rows, added, table.denseWidth(), table.width()));
  }

  private static void write(double[] own, double[] all, float[] out, int at) {
    for (int i = 1; i < own.length; i++) {
      out[at + i - 1] = (float) ((own[i] - own[0] * all[i] / Math.max(1, all[0])) / (own[0] + 1));
    }
    out[at + own.length - 1] = (float) Math.log1p(own[0]);
  }

  private static Rows inserted(SparseMatrix rows, Matrix added, int dense, int width) {
    Rows.Builder wider = new Rows.Builder(width + added.columns);
    for (int row = 0; row < rows.rows(); row++) {
      long[] entries = new long[rows.start(row + 1) - rows.start(row) + added.columns];
      int count = 0;
      for (int at = rows.start(row); at < rows.start(row + 1); at++) {
        entries[count++] =
            Row.Sparse.entry(
                rows.column(at) + (rows.column(at) < dense ? 0 : added.columns), rows.value(at));
      }
      for (int i = 0; i < added.columns; i++) {
        if (added.get(row, i) != 0) {
          entries[count++] = Row.Sparse.entry(dense + i, added.get(row, i));
        }
      }
      Row sparse = Row.Sparse.ofEntries(width + added.columns, entries, count);
      if (width > dense) {
        wider.add(sparse);
      } else {
        float[] values = new float[sparse.width()];
        sparse.copyTo(values, 0);
        wider.add(new Row.Floats(values));
      }
    }
    return wider.build();
  }
}
