package org.auxin.table.parse;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One row, with its cells in the order of a {@code ColumnChoice}: id, label, weight, site,
 * features. A column that is not there is empty.
 *
 * @param unit what the file's rows are counted in for messages: "line", "row", or empty if unknown
 * @param vectors for each cell its vector, if the source holds that as numbers; it may be shorter
 */
@SuppressWarnings("ArrayRecordComponent")
public record Cells(
    String file,
    String unit,
    long number,
    DecimalMark mark,
    String[] values,
    float[] @Nullable [] vectors) {
  public static final int FIRST_FEATURE = 4;
  public static final int ID = 0;
  public static final int LABEL = 1;
  public static final int WEIGHT = 2;
  public static final int SITE = 3;

  private static final float[][] NO_VECTORS = new float[0][];

  /** A row of text alone. */
  public Cells(String file, String unit, long number, DecimalMark mark, String[] values) {
    this(file, unit, number, mark, values, NO_VECTORS);
  }

  /** A row that has no cells but its label. */
  public static Cells ofLabel(String file, long line, String label) {
    return new Cells(file, "line", line, DecimalMark.PLAIN, new String[] {"", label, "", ""});
  }

  /** The value of a number, an amount or a percentage; NaN for anything else. */
  public double numberAt(int cell) {
    double plain = mark.parse(values[cell]);
    return Double.isNaN(plain) ? Amount.valueOf(values[cell], mark) : plain;
  }

  public float @Nullable [] vectorAt(int cell) {
    return cell < vectors.length ? vectors[cell] : null;
  }

  /** A cell's text, which for a vector is its list in brackets. */
  public String textAt(int cell) {
    float[] vector = vectorAt(cell);
    return vector == null ? values[cell] : Arrays.toString(vector);
  }

  /** Whether none of its features has a value. */
  public boolean isBlank() {
    return IntStream.range(FIRST_FEATURE, values.length)
        .allMatch(
            cell ->
                vectorAt(cell) == null
                    && (values[cell].isEmpty() || DecimalMark.meansNoValue(values[cell])));
  }

  public CellLocation locate(int cell) {
    return new CellLocation(file, unit, number, values[cell]);
  }
}
