package org.auxin.table.infer;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.math.QuantileSummary;
import org.auxin.table.parse.CellLocation;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DateOrder;
import org.auxin.table.parse.TimeText;
import org.jspecify.annotations.Nullable;

/** The times in a column, under each order that its dates could have. */
final class TimeStatistics implements Serializable {
  private static final DateOrder[] ORDERS = DateOrder.values();
  private static final int CAPACITY = 512;

  long count;
  long dated;
  long zoned;
  boolean hasClock;

  /** Whether any date leaves the order of its numbers unsaid. */
  boolean needsOrder;

  private @Nullable CellLocation firstAmbiguous;

  /** For each order, the first cell that rules it out. */
  private final @Nullable CellLocation[] firstAgainst = new CellLocation[ORDERS.length];

  /** Seconds from 1970: for each order, and last for the cells that show their own. */
  private final QuantileSummary[] seconds = new QuantileSummary[ORDERS.length + 1];

  TimeStatistics() {
    clearBulk();
  }

  void add(TimeText time, Cells row, int cell) {
    count++;
    dated += time.dated() ? 1 : 0;
    zoned += time.isZoned() ? 1 : 0;
    hasClock |= time.clock() != 0;
    if (time.order() != null) {
      seconds[ORDERS.length].add(time.seconds(DateOrder.YMD));
      return;
    }
    needsOrder = true;
    for (DateOrder order : ORDERS) {
      double value = time.seconds(order);
      seconds[slot(order)].add(value);
      if (Double.isNaN(value) && firstAgainst[slot(order)] == null) {
        firstAgainst[slot(order)] = row.locate(cell);
      }
    }
    if (firstAmbiguous == null && time.first() != time.second()) {
      firstAmbiguous = row.locate(cell);
    }
  }

  void merge(TimeStatistics later, long lineShift) {
    count += later.count;
    dated += later.dated;
    zoned += later.zoned;
    hasClock |= later.hasClock;
    needsOrder |= later.needsOrder;
    firstAmbiguous = CellLocation.first(firstAmbiguous, later.firstAmbiguous, lineShift);
    for (int i = 0; i < firstAgainst.length; i++) {
      firstAgainst[i] = CellLocation.first(firstAgainst[i], later.firstAgainst[i], lineShift);
    }
    takeBulk(later);
  }

  void takeBulk(TimeStatistics other) {
    for (int i = 0; i < seconds.length; i++) {
      seconds[i].merge(other.seconds[i]);
    }
    other.clearBulk();
  }

  QuantileSummary seconds(@Nullable DateOrder order) {
    QuantileSummary all = new QuantileSummary(CAPACITY).merge(seconds[ORDERS.length]);
    return all.merge(seconds[slot(order == null ? DateOrder.DMY : order)]);
  }

  /**
   * The order of the column's dates: the user's, or the only one that fits them all, or else the
   * model's. It is null if it makes no difference.
   */
  @Nullable DateOrder order(
      String column, @Nullable DateOrder chosen, @Nullable DateOrder trained) {
    DateOrder given = chosen != null ? chosen : trained;
    if (given != null) {
      CellLocation misfit = firstAgainst[slot(given)];
      if (misfit == null) {
        return given;
      }
      if (chosen != null) {
        throw misfit.refuse(
            column,
            "'"
                + misfit.text()
                + "' is no date with the "
                + chosen.words
                + ". Mend the cell, or change input.dates.");
      }
    }
    CellLocation notDayFirst = firstAgainst[slot(DateOrder.DMY)];
    CellLocation notMonthFirst = firstAgainst[slot(DateOrder.MDY)];
    if (notDayFirst != null && notMonthFirst != null) {
      if (firstAgainst[slot(DateOrder.YMD)] == null) {
        return DateOrder.YMD;
      }
      throw notDayFirst.refuse(
          column,
          "'"
              + notDayFirst.text()
              + "' cannot have the day first, and '"
              + notMonthFirst.text()
              + "' cannot have the month first. Write all dates one way, or use --set input.ignore=NAME.");
    }
    if (notDayFirst != null || notMonthFirst != null) {
      return notDayFirst == null ? DateOrder.DMY : DateOrder.MDY;
    }
    if (firstAmbiguous != null) {
      throw DateOrder.ambiguous(firstAmbiguous, column);
    }
    return null;
  }

  private void clearBulk() {
    Arrays.setAll(seconds, i -> new QuantileSummary(CAPACITY));
  }

  @SuppressWarnings("EnumOrdinal") // The arrays are never stored.
  private static int slot(DateOrder order) {
    return order.ordinal();
  }
}
