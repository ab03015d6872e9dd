package org.auxin.table.encode;

import java.util.List;
import org.auxin.error.UserException;
import org.auxin.table.parse.CellLocation;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DurationText;
import org.auxin.table.parse.Measurement;

/**
 * A number with a unit is its value, and a length of time is its seconds, however it is written.
 */
public final class MeasureEncoding extends ColumnEncoding {
  /** The unit of a length of time. */
  public static final String DURATION = "";

  private final String unit;

  /** The column's median in training. */
  private final double fill;

  public MeasureEncoding(String name, String unit, double fill, boolean flagsGaps) {
    super(name, flagsGaps, List.of());
    this.unit = unit;
    this.fill = fill;
  }

  @Override
  public ColumnKind kind() {
    return ColumnKind.MEASURE;
  }

  @Override
  public boolean isOrdered() {
    return true;
  }

  @Override
  int values() {
    return 1;
  }

  /** A bare number is taken to have the unit, but a length of time could have any. */
  @Override
  boolean encode(Cells row, int cell, float[] features, int at) {
    String text = row.values()[cell];
    if (isGap(text)) {
      return false;
    }
    Measurement measured = unit.equals(DURATION) ? null : Measurement.of(text, row.mark());
    double value =
        unit.equals(DURATION)
            ? DurationText.seconds(text)
            : measured != null && measured.unit().equals(unit)
                ? measured.value()
                : row.mark().parse(text);
    if (!Float.isFinite((float) value)) {
      CellLocation place = row.locate(cell);
      throw place.refuse(
          name,
          "'"
              + place.text()
              + (unit.equals(DURATION)
                  ? "' is no length of time. Write it with its units, as in 90 min or 1 days 02:03:04."
                  : "' is no number of " + unit + ", as training's were. Convert it."));
    }
    features[at] = (float) value;
    return true;
  }

  @Override
  void fill(float[] features, int at) {
    features[at] = (float) fill;
  }

  @Override
  List<String> meaning() {
    return List.of(unit);
  }

  @Override
  ColumnEncoding joined(ColumnEncoding other, boolean flags, List<String> words) {
    if (!unit.equals(((MeasureEncoding) other).unit)) {
      throw UserException.of(
          "Column '%s' has different units in the models. Train all on one unit.", name);
    }
    return new MeasureEncoding(name, unit, fill, flags);
  }
}
