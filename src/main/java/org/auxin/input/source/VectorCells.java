package org.auxin.input.source;

import java.io.Serializable;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.auxin.error.UserException;
import org.auxin.input.files.Limits;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.VectorText;
import org.jspecify.annotations.Nullable;

/**
 * The checks on a column that holds a whole vector in each cell, whatever the file's format.
 *
 * @param width the length of the first vector, to which all others are held
 * @param keepsBlanks whether a null or empty vector is read as an empty one
 */
public record VectorCells(String column, int width, boolean dropsMissing, boolean keepsBlanks)
    implements Serializable {
  public static VectorCells of(String file, String column, int width, ReadOptions options) {
    return of(file, column, width, Limits.DENSE_WIDTH, options);
  }

  public static VectorCells of(
      String file, String column, int width, int limit, ReadOptions options) {
    if (width < 1 || width > limit) {
      throw UserException.of(
          "%s: the vectors in column '%s' have %d values, but must have from 1 to %d. Name another"
              + " column with --set input.features=NAME, or use sparse Vectors or LIBSVM for wide data.",
          file, column, width, limit);
    }
    options.requireWidth(file, width);
    return new VectorCells(column, width, options.dropsRows(), options.keepsBlanks());
  }

  /** The numbers of a vector that is written as text. */
  public static float[] parse(String text, String column, Cells place) {
    float[] values = VectorText.parse(text);
    if (values == null) {
      throw refused(
          place,
          column,
          text.contains("...")
              ? "the vector was shortened with '...' when it was printed. Write it again in full,"
                  + " for example with array.tolist()"
              : String.format(
                  "'%.40s' is not a list of numbers in brackets. Mend the cell",
                  text.replaceAll("\\s+", " ")));
    }
    return values;
  }

  public static boolean isAbsent(String text) {
    return text.isEmpty() || DecimalMark.meansNoValue(text);
  }

  /** The vector in a cell of text, or null if the row is dropped. */
  public float @Nullable [] ofText(String text, Cells place) {
    return checked(isAbsent(text) ? null : parse(text, column, place), place);
  }

  /** The vector if it is sound, or null if the row is dropped. */
  public float @Nullable [] checked(float @Nullable [] values, Cells place) {
    if (keepsBlanks && (values == null || values.length == 0)) {
      return new float[0];
    }
    if (values == null) {
      refuseUnlessDropped(place, "the vector is null");
      return null;
    }
    requireWidth(values.length, place);
    for (int i = 0; i < width; i++) {
      if (!Float.isFinite(values[i])) {
        refuseUnlessDropped(place, notFinite(i));
        return null;
      }
    }
    return values;
  }

  /** As for floats, without expanding a sparse Vector. */
  public @Nullable Vector checked(Vector vector, Cells place) {
    requireWidth(vector.size(), place);
    double[] values = vector instanceof SparseVector sparse ? sparse.values() : vector.toArray();
    for (int i = 0; i < values.length; i++) {
      if (!Float.isFinite((float) values[i])) {
        refuseUnlessDropped(
            place, notFinite(vector instanceof SparseVector sparse ? sparse.indices()[i] : i));
        return null;
      }
    }
    return vector;
  }

  public void requireWidth(int found, Cells place) {
    if (found != width && !(keepsBlanks && found == 0)) {
      throw refused(
          place,
          column,
          "the vector has "
              + found
              + " values, but others have "
              + width
              + ". Give all rows one width");
    }
  }

  private static String notFinite(int index) {
    return "value " + (index + 1) + " is null, NaN or beyond 32-bit range";
  }

  private void refuseUnlessDropped(Cells place, String cause) {
    if (!dropsMissing) {
      throw refused(place, column, cause + ". Replace it, or use --set input.missing=drop");
    }
  }

  public static UserException refused(Cells place, String column, String causeAndRemedy) {
    return UserException.of(
        "%s, %s %d, column '%s': %s.",
        place.file(), place.unit(), place.number(), column, causeAndRemedy);
  }
}
