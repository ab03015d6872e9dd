package org.auxin.table.infer;

import java.io.Serializable;
import java.util.List;
import org.apache.commons.math3.util.ArithmeticUtils;
import org.auxin.table.parse.CellLocation;
import org.auxin.table.parse.Cells;
import org.jspecify.annotations.Nullable;

/**
 * What a column's numbers show beyond their quantiles: signs of codes, and a value that stands
 * alone.
 */
final class NumberShapes implements Serializable {
  /** Whole numbers with a leading zero, and those that are multiples of five. */
  long padded;

  long round;

  /** The greatest common divisor of the whole numbers. */
  long step;

  /** The two greatest values, the greatest first, and the same of the negated values. */
  private final double[] highs = {Double.NEGATIVE_INFINITY, Double.NEGATIVE_INFINITY};

  private final double[] lows = highs.clone();
  private @Nullable CellLocation highest;
  private @Nullable CellLocation lowest;

  /** The greatest value or the least, with its place and the next one. */
  record Extreme(double value, double next, CellLocation place) {}

  void add(double value, Cells row, int cell) {
    String text = row.values()[cell];
    if (value == Math.rint(value) && Math.abs(value) < KeyRules.HUGE) {
      padded +=
          text.length() > 1 && text.charAt(0) == '0' && Character.isDigit(text.charAt(1)) ? 1 : 0;
      round += (long) value % 5 == 0 ? 1 : 0;
      step = step == 1 ? 1 : ArithmeticUtils.gcd(step, (long) value);
    }
    highest = offer(highs, value) ? row.locate(cell) : highest;
    lowest = offer(lows, -value) ? row.locate(cell) : lowest;
  }

  void merge(NumberShapes later, long lineShift) {
    padded += later.padded;
    round += later.round;
    step = ArithmeticUtils.gcd(step, later.step);
    highest =
        offer(highs, later.highs[0]) ? CellLocation.first(null, later.highest, lineShift) : highest;
    lowest =
        offer(lows, later.lows[0]) ? CellLocation.first(null, later.lowest, lineShift) : lowest;
    offer(highs, later.highs[1]);
    offer(lows, later.lows[1]);
  }

  List<Extreme> extremes() {
    return highest == null || lowest == null
        ? List.of()
        : List.of(
            new Extreme(highs[0], highs[1], highest), new Extreme(-lows[0], -lows[1], lowest));
  }

  /** Says whether the value is the greatest so far. */
  private static boolean offer(double[] two, double value) {
    boolean greatest = value > two[0];
    two[1] = greatest ? two[0] : Math.max(two[1], value);
    two[0] = greatest ? value : two[0];
    return greatest;
  }
}
