package org.auxin.table.infer;

import java.io.Serializable;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.regex.Pattern;
import org.auxin.math.QuantileSummary;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.MissingValuePolicy;
import org.auxin.table.encode.TableRequest;
import org.auxin.table.parse.Cells;

/** A first pass over a table. Each task fills one in for its rows, and the driver merges them. */
public final class TableStatistics implements Serializable {

  /** Ids such as 007 or +1 would not come back as they were written, so they stay text. */
  private static final Pattern PLAIN_INTEGER = Pattern.compile("0|-?[1-9]\\d{0,18}");

  /** In the order of {@link Cells}. */
  final ColumnStatistics[] columns;

  /** One for each feature if a model is to learn from the rows, and else none. */
  final LabelLeak[] leaks;

  private final boolean hasIds;
  private final boolean skipsBlanks;
  boolean textIds;
  long rows;

  private TableStatistics(
      ColumnStatistics[] columns, LabelLeak[] leaks, boolean hasIds, boolean skipsBlanks) {
    this.skipsBlanks = skipsBlanks;
    this.leaks = leaks;
    this.columns = columns;
    this.hasIds = hasIds;
  }

  /** A task's means to start a survey. */
  public static final class Form implements Serializable {

    /**
     * The values that the summaries of all columns share, so that a wide table has coarser ones.
     */
    private static final int ALL_CAPACITY = 1 << 18;

    private static final int MIN_CAPACITY = 64;

    /** The values that all columns together remember in the search for a leak of the label. */
    private static final int ALL_LEAK_VALUES = 1 << 15;

    private final boolean hasIds;
    private final boolean[] categorical;
    private final int[] maxValues;
    private final int[] capacities;
    private final boolean summarisesNumbers;
    private final boolean learns;
    private final boolean skipsBlanks;

    public Form(ColumnChoice choice) {
      this(choice, false);
    }

    /**
     * The survey may leave the rows that have no features at all out of the columns' statistics.
     */
    public Form(ColumnChoice choice, boolean skipsBlanks) {
      this.skipsBlanks = skipsBlanks && !choice.features.isEmpty();
      TableRequest request = choice.request;
      hasIds = request.id() != null;
      learns = request.learns();
      categorical = new boolean[Cells.FIRST_FEATURE + choice.features.size()];
      maxValues = new int[categorical.length];
      summarisesNumbers = request.wantsLabel() || request.missing() == MissingValuePolicy.FILL;
      capacities = new int[categorical.length];
      int summaries = categorical.length - 1; // A site has none.
      int capacity =
          Math.max(
              MIN_CAPACITY, Math.min(QuantileSummary.DEFAULT_CAPACITY, ALL_CAPACITY / summaries));
      capacities[Cells.LABEL] = request.numericLabel() ? MIN_CAPACITY : 0;
      categorical[Cells.LABEL] = !request.numericLabel();
      maxValues[Cells.LABEL] = request.numericLabel() ? 0 : TableLimits.CLASSES;
      for (int i = 0; i < choice.features.size(); i++) {
        categorical[Cells.FIRST_FEATURE + i] = choice.text.contains(choice.features.get(i));
        maxValues[Cells.FIRST_FEATURE + i] = TableLimits.CATEGORIES;
        capacities[Cells.FIRST_FEATURE + i] = request.trained() == null ? capacity : 0;
      }
    }

    public TableStatistics blank() {
      ColumnStatistics[] columns = new ColumnStatistics[categorical.length];
      Arrays.setAll(
          columns,
          i ->
              new ColumnStatistics(categorical[i], maxValues[i], capacities[i], summarisesNumbers));
      LabelLeak[] leaks = new LabelLeak[learns ? columns.length - Cells.FIRST_FEATURE : 0];
      Arrays.setAll(leaks, i -> new LabelLeak(Math.max(2, ALL_LEAK_VALUES / leaks.length)));
      return new TableStatistics(columns, leaks, hasIds, skipsBlanks);
    }
  }

  public void add(Cells row) {
    rows++;
    String[] values = row.values();
    if (hasIds) {
      String id = values[Cells.ID];
      if (id.isEmpty()) {
        columns[Cells.ID].add(row, Cells.ID);
      }
      textIds = textIds || !isPlainInteger(id);
    }
    if (skipsBlanks && row.isBlank()) {
      return;
    }
    for (int i = Cells.LABEL; i < Math.min(values.length, columns.length); i++) {
      columns[i].add(row, i);
    }
    for (int i = 0; i < Math.min(leaks.length, values.length - Cells.FIRST_FEATURE); i++) {
      leaks[i].add(row, Cells.FIRST_FEATURE + i);
    }
  }

  /** Adds the rows that follow these, whose line numbers are too low by {@code lineShift}. */
  public void merge(TableStatistics later, long lineShift) {
    rows += later.rows;
    textIds |= later.textIds;
    for (int i = 0; i < columns.length; i++) {
      columns[i].merge(later.columns[i], lineShift);
    }
    takeLeaks(later);
  }

  /** Takes over the large part of another survey, which need not be of the rows next to these. */
  public void takeBulk(TableStatistics other) {
    for (int i = Cells.FIRST_FEATURE; i < columns.length; i++) {
      columns[i].takeBulk(other.columns[i]);
    }
    takeLeaks(other);
  }

  private void takeLeaks(TableStatistics other) {
    for (int i = 0; i < leaks.length; i++) {
      leaks[i].take(other.leaks[i]);
    }
  }

  public long rows() {
    return rows;
  }

  /** Describes labels that are all plain numbers, as those of a binary file are. */
  public void describeLabel(String name, boolean numeric, DataDescription description) {
    ColumnStatistics labels = columns[Cells.LABEL];
    if (numeric) {
      description.regress(name, labels.quantiles.quantile(0), labels.quantiles.quantile(1));
    } else {
      description.classify(name, labels.values);
    }
  }

  /** Whether any row has a label. */
  public boolean sawLabels() {
    return columns[Cells.LABEL].numbers + columns[Cells.LABEL].texts > 0;
  }

  private static boolean isPlainInteger(String id) {
    return PLAIN_INTEGER.matcher(id).matches()
        && (id.length() < 19 || new BigInteger(id).bitLength() < Long.SIZE);
  }
}
