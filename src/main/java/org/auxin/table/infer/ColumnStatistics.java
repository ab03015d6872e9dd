package org.auxin.table.infer;

import java.io.Serializable;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.auxin.math.QuantileSummary;
import org.auxin.table.encode.VectorEncoding;
import org.auxin.table.parse.Amount;
import org.auxin.table.parse.CellLocation;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.NumericTime;
import org.auxin.table.parse.TimeText;
import org.auxin.table.parse.VectorText;
import org.auxin.table.parse.Words;
import org.jspecify.annotations.Nullable;

/**
 * The statistics of one column, over any number of rows, in bounded memory. Its bulk is the part
 * that is large, and that can be merged in any order.
 */
final class ColumnStatistics implements Serializable {
  private static final int MAX_UNITS = 4;
  private static final int MAX_SAMPLE = 1024;
  private static final int RAGGED_LENGTHS = 3;

  /** Whether every cell is counted among the values, because it names a class or a category. */
  final boolean categorical;

  private final int maxValues;

  /** The size of the summaries of a column whose kind is to be found; 0 for any other. */
  private final int capacity;

  /** Whether numbers are summarised too. Searching has no use for that, and many numbers. */
  private final boolean summarisesNumbers;

  /** The count of each word, in order of appearance. It stops growing once it overflows. */
  Map<String, Long> values = new LinkedHashMap<>();

  /** The canonical number of each value that is one. */
  final Map<String, String> canonical = new HashMap<>();

  /** The currencies and per cent signs of the numbers. */
  final TreeSet<String> units = new TreeSet<>();

  private final Set<Integer> lengths = new HashSet<>();

  QuantileSummary quantiles;
  DistinctSample distinct;
  @Nullable TimeStatistics times;
  TextShapes textShapes = new TextShapes();
  final NumberShapes numberShapes = new NumberShapes();

  long empties;

  /** Words like NA. */
  long noValues;

  long numbers;
  long wholeNumbers;

  /** Numbers that could be times, and those of them that would not be at midnight. */
  long timeNumbers;

  long clockNumbers;

  /** Cells that are neither numbers nor gaps: times, vectors and words. */
  long texts;

  long words;
  long spaces;
  long vectors;
  long partialVectors;
  boolean hasClearVector;

  /** Whether any vector holds more than whole numbers. */
  boolean fractions;

  int vectorWidth;
  double sum;

  @Nullable CellLocation firstNumber;
  @Nullable CellLocation firstText;
  @Nullable CellLocation firstWord;
  @Nullable CellLocation firstEmpty;
  @Nullable CellLocation firstNoValue;
  @Nullable CellLocation firstInfinite;
  @Nullable CellLocation firstVector;
  @Nullable CellLocation firstOtherWidth;

  ColumnStatistics(boolean categorical, int maxValues, int capacity, boolean summarisesNumbers) {
    this.summarisesNumbers = summarisesNumbers && capacity > 0;
    this.categorical = categorical;
    this.maxValues = maxValues;
    this.capacity = capacity;
    quantiles = new QuantileSummary(capacity);
    distinct = new DistinctSample(Math.min(capacity, MAX_SAMPLE));
  }

  void add(Cells row, int cell) {
    String text = row.values()[cell];
    float[] vector = row.vectorAt(cell);
    if (vector != null) {
      hasClearVector = true;
      texts++;
      firstText = orElse(firstText, row, cell);
      addVector(vector, row, cell);
    } else if (text.isEmpty()) {
      empties++;
      firstEmpty = orElse(firstEmpty, row, cell);
    } else if (addNumber(row, cell)) {
      if (categorical && count(text)) {
        Optional.ofNullable(row.mark().canonical(text))
            .ifPresent(number -> canonical.put(text, number));
      }
    } else if (DecimalMark.meansNoValue(text)) {
      noValues++;
      firstNoValue = orElse(firstNoValue, row, cell);
      count(text);
    } else {
      addText(row, cell);
    }
  }

  private boolean addNumber(Cells row, int cell) {
    String text = row.values()[cell];
    double value = row.mark().parse(text);
    Amount amount = Double.isNaN(value) ? Amount.of(text) : null;
    value = amount == null ? value : amount.value(row.mark());
    if (Double.isNaN(value)) {
      return false;
    }
    numbers++;
    sum += value;
    firstNumber = orElse(firstNumber, row, cell);
    if (Float.isInfinite((float) value)) {
      firstInfinite = orElse(firstInfinite, row, cell);
    }
    if (amount != null && !amount.unit().isEmpty()) {
      addUnit(amount.unit());
    }
    if (summarisesNumbers) {
      quantiles.add(value);
      numberShapes.add(value, row, cell);
      wholeNumbers += value == Math.rint(value) ? 1 : 0;
      double seconds = NumericTime.seconds(value);
      if (!Double.isNaN(seconds)) {
        timeNumbers++;
        clockNumbers += seconds % TimeText.DAY_SECONDS == 0 ? 0 : 1;
      }
      if (Math.abs(value) < KeyRules.HUGE) {
        distinct.add(value);
      } else {
        distinct.add(text);
      }
    }
    return true;
  }

  private void addText(Cells row, int cell) {
    String text = row.values()[cell];
    texts++;
    firstText = orElse(firstText, row, cell);
    if (capacity > 0) {
      distinct.add(text);
    }
    // What has been counted was a word before, and needs no second look.
    boolean known = categorical || values.containsKey(text);
    float[] vector = known ? null : VectorText.parse(text);
    TimeText time = known || vector != null ? null : TimeText.of(text);
    if (capacity > 0 && !categorical) {
      textShapes.add(text, row.mark(), vector == null && time == null);
    }
    if (vector != null) {
      hasClearVector = hasClearVector || VectorText.marks(text);
      addVector(vector, row, cell);
    } else if (time != null) {
      times = times == null ? new TimeStatistics() : times;
      times.add(time, row, cell);
    } else {
      words++;
      firstWord = orElse(firstWord, row, cell);
      spaces += Words.breaks(text);
      count(text);
    }
  }

  private void addVector(float[] vector, Cells row, int cell) {
    vectors++;
    partialVectors += VectorEncoding.isWhole(vector) ? 0 : 1;
    if (vector.length == 0) {
      return;
    }
    addLength(vector.length);
    for (int i = 0; i < vector.length && !fractions; i++) {
      fractions = vector[i] != Math.rint(vector[i]);
    }
    if (firstVector == null) {
      vectorWidth = vector.length;
      firstVector = row.locate(cell);
    } else if (vector.length != vectorWidth) {
      firstOtherWidth = orElse(firstOtherWidth, row, cell);
    }
  }

  private void addLength(int length) {
    if (lengths.size() < RAGGED_LENGTHS) {
      lengths.add(length);
    }
  }

  /** Whether the cells are lists of any length, and not vectors of which one is broken. */
  boolean isRagged() {
    return lengths.size() == RAGGED_LENGTHS;
  }

  private void addUnit(String unit) {
    if (units.add(unit) && units.size() > MAX_UNITS) {
      units.pollLast();
    }
  }

  /** Counts a value, and says whether it is new. */
  private boolean count(String value) {
    return !overflows() && values.merge(value, 1L, Long::sum) == 1;
  }

  void merge(ColumnStatistics later, long lineShift) {
    CellLocation otherWidth =
        vectorWidth > 0 && later.vectorWidth != vectorWidth
            ? later.firstVector
            : later.firstOtherWidth;
    vectorWidth = vectorWidth > 0 ? vectorWidth : later.vectorWidth;
    empties += later.empties;
    noValues += later.noValues;
    numbers += later.numbers;
    wholeNumbers += later.wholeNumbers;
    timeNumbers += later.timeNumbers;
    clockNumbers += later.clockNumbers;
    texts += later.texts;
    words += later.words;
    spaces += later.spaces;
    vectors += later.vectors;
    partialVectors += later.partialVectors;
    hasClearVector |= later.hasClearVector;
    sum += later.sum;
    firstNumber = CellLocation.first(firstNumber, later.firstNumber, lineShift);
    firstText = CellLocation.first(firstText, later.firstText, lineShift);
    firstWord = CellLocation.first(firstWord, later.firstWord, lineShift);
    firstEmpty = CellLocation.first(firstEmpty, later.firstEmpty, lineShift);
    firstNoValue = CellLocation.first(firstNoValue, later.firstNoValue, lineShift);
    firstInfinite = CellLocation.first(firstInfinite, later.firstInfinite, lineShift);
    firstVector = CellLocation.first(firstVector, later.firstVector, lineShift);
    firstOtherWidth = CellLocation.first(firstOtherWidth, otherWidth, lineShift);
    numberShapes.merge(later.numberShapes, lineShift);
    fractions |= later.fractions;
    later.units.forEach(this::addUnit);
    later.lengths.forEach(this::addLength);
    takeBulk(later);
    if (times != null && later.times != null) {
      times.merge(later.times, lineShift);
    }
  }

  /** Moves the other's bulk here, and leaves it what only the order of the rows can place. */
  void takeBulk(ColumnStatistics other) {
    other.values.forEach(
        (value, count) -> {
          if (!overflows()) {
            values.merge(value, count, Long::sum);
            Optional.ofNullable(other.canonical.get(value))
                .ifPresent(number -> canonical.putIfAbsent(value, number));
          }
        });
    other.values = new LinkedHashMap<>();
    other.canonical.clear();
    textShapes.merge(other.textShapes);
    other.textShapes = new TextShapes();
    quantiles.merge(other.quantiles);
    other.quantiles = new QuantileSummary(capacity);
    distinct.merge(other.distinct);
    other.distinct = new DistinctSample(Math.min(capacity, MAX_SAMPLE));
    if (other.times != null) {
      times = times == null ? new TimeStatistics() : times;
      times.takeBulk(other.times);
    }
  }

  /** Whether its times have dates, as all that are written as numbers do. */
  boolean hasDates() {
    return times == null || times.dated > 0;
  }

  boolean hasClock() {
    return times == null ? clockNumbers > 0 : times.hasClock;
  }

  boolean overflows() {
    return values.size() > maxValues;
  }

  /** The cells that hold something. */
  long filled() {
    return numbers + texts;
  }

  /** A cell without a value, if there is one. A word like NA is a category among text. */
  @Nullable CellLocation firstMissing(boolean numeric) {
    return firstEmpty != null || !numeric ? firstEmpty : firstNoValue;
  }

  /** The words that are not among the usual ones for a gap. They are valid unless it overflows. */
  List<String> distinctWords() {
    return values.keySet().stream()
        .filter(value -> !DecimalMark.meansNoValue(value))
        .sorted()
        .toList();
  }

  private static CellLocation orElse(@Nullable CellLocation earlier, Cells row, int cell) {
    return earlier != null ? earlier : row.locate(cell);
  }
}
