package org.auxin.table.encode;

import java.util.List;
import org.auxin.error.UserException;
import org.auxin.table.parse.CellLocation;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.VectorText;

/**
 * A vector is its own values. One that is absent or empty, or that lacks a value, is a gap: all
 * zeros.
 */
public final class VectorEncoding extends ColumnEncoding {
  public static final String NOT_A_VECTOR =
      "is not a list of numbers in brackets. Mend the cell, or use --set input.ignore=NAME.";

  private final int length;

  public VectorEncoding(String name, int length, boolean flagsGaps) {
    super(name, flagsGaps, List.of());
    this.length = length;
  }

  public static boolean isWhole(float[] vector) {
    for (float value : vector) {
      if (!Float.isFinite(value)) {
        return false;
      }
    }
    return vector.length > 0;
  }

  @Override
  public ColumnKind kind() {
    return ColumnKind.VECTOR;
  }

  @Override
  public int values() {
    return length;
  }

  @Override
  boolean encode(Cells row, int cell, float[] features, int at) {
    float[] vector = row.vectorAt(cell);
    if (vector == null && isGap(row.values()[cell])) {
      return false;
    }
    vector = vector == null ? VectorText.parse(row.values()[cell]) : vector;
    if (vector == null) {
      CellLocation place = row.locate(cell);
      throw place.refuse(name, "'" + place.text() + "' " + NOT_A_VECTOR);
    }
    if (vector.length != length && vector.length > 0) {
      throw otherLength(row.locate(cell));
    }
    boolean whole = isWhole(vector);
    if (whole) {
      System.arraycopy(vector, 0, features, at, length);
    }
    return whole;
  }

  @Override
  List<String> meaning() {
    return List.of(Integer.toString(length));
  }

  public UserException otherLength(CellLocation cell) {
    return cell.refuse(
        name,
        "the vector does not have "
            + length
            + " values, as others do. Give all rows one width, or use --set input.ignore=NAME.");
  }

  @Override
  ColumnEncoding joined(ColumnEncoding other, boolean flags, List<String> words) {
    return new VectorEncoding(name, length, flags);
  }
}
