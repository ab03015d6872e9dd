package org.auxin.table.infer;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import org.auxin.error.UserException;
import org.auxin.math.QuantileSummary;
import org.auxin.table.encode.ColumnEncoding;
import org.auxin.table.encode.MeasureEncoding;
import org.auxin.table.encode.MissingValuePolicy;
import org.auxin.table.encode.NumberEncoding;
import org.auxin.table.encode.TableRequest;
import org.auxin.table.encode.TagsEncoding;
import org.auxin.table.encode.TimeEncoding;
import org.auxin.table.encode.VectorEncoding;
import org.auxin.table.parse.CellLocation;
import org.auxin.table.parse.DateOrder;
import org.auxin.table.parse.NumericTime;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;

/** Decides from a survey what one column is, and refuses what it would have to guess. */
final class ColumnRules {
  static final String WAYS =
      "use --set input.text=NAME if the column holds categories, or --set input.ignore=NAME to leave it out.";

  /** Fewer words than this among numbers or times are mistakes. */
  private static final int MIN_WORDS = 3;

  /** Up to this many different words, such as "unknown", can stand for gaps. */
  private static final int MAX_GAP_WORDS = 3;

  /** A column with no more values than this, such as 0, 1, 2 and 3+, is a set of categories. */
  private static final int FEW_VALUES = 20;

  private final String name;
  private final ColumnStatistics column;
  private final TableRequest request;
  private final boolean kept;
  private final boolean fills;

  private final ColumnChoice choice;

  /**
   * Judges a column.
   *
   * @param kept whether the column is a feature even if it looks like a key
   */
  ColumnRules(String name, ColumnStatistics column, ColumnChoice choice, boolean kept) {
    this.name = name;
    this.column = column;
    this.choice = choice;
    this.kept = kept;
    request = choice.request;
    fills = request.missing() == MissingValuePolicy.FILL;
  }

  /** The verdict, unless the column holds categories, which {@link CategoryRules} then judges. */
  Optional<ColumnVerdict> verdict() {
    if (column.filled() == 0 && fills && !kept && request.learns() && column.values.size() < 2) {
      return Optional.of(ColumnVerdict.leftOut("it has no values"));
    }
    if (choice.words.contains(name)) {
      if (!fills || !request.takesSparse()) {
        throw UserException.of(
            "--text names column '%s', but words need sparse rows whose gaps are filled, which this job does not have. Leave out --text, or input.missing.",
            name);
      }
      return Optional.of(CategoryRules.words(name, column, request));
    }
    if (choice.categorical.contains(name)
        || (fills && request.learns() && !kept && KeyRules.namesThings(name, column))) {
      return Optional.empty();
    }
    if (column.categorical ? column.values.isEmpty() : column.texts == 0) {
      return Optional.of(numbers(List.of()));
    }
    if (column.categorical) {
      return Optional.empty();
    }
    Optional<ColumnVerdict> shaped =
        request.kinds().guesses() && column.numbers == 0
            ? tags().or(this::measures)
            : Optional.empty();
    if (shaped.isPresent()) {
      return shaped;
    }
    if (column.hasClearVector && 2 * column.vectors >= column.filled()) {
      return Optional.of(vectors());
    }
    TimeStatistics times = column.times;
    if (times != null
        && 2 * times.count > column.filled()
        && column.numbers + column.vectors == 0
        && (times.dated == 0 || times.dated == times.count)) {
      return timesAmongWords(times);
    }
    return numbersAmongText();
  }

  /** Lists of words are tags, and so are lists of whole numbers that have no fixed length. */
  private Optional<ColumnVerdict> tags() {
    boolean lists =
        column.textShapes.lists
            && (column.words > 0
                ? column.distinct.estimate() > FEW_VALUES
                : column.isRagged() && !column.fractions);
    long gaps = column.empties + column.noValues;
    return lists
            && fills
            && request.learns()
            && request.takesSparse()
            && !request.kinds().prefersDense()
        ? Optional.of(
            new ColumnVerdict(
                new TagsEncoding(name, gaps > 0), "lists, with a feature for each tag", ""))
        : Optional.empty();
  }

  /** Times of day are read as such, and "5 m" is more likely a distance than a length of time. */
  private Optional<ColumnVerdict> measures() {
    TextShapes shapes = column.textShapes;
    boolean timed =
        shapes.durations != null
            && column.words > 0
            && !(shapes.measures != null && "m".equalsIgnoreCase(shapes.unit));
    QuantileSummary values = timed ? shapes.durations : shapes.measures;
    if (values == null
        || values.count() < column.texts
        || (request.learns()
            && column.distinct.estimate() <= FEW_VALUES
            && shapes.measures != null)) {
      return Optional.empty();
    }
    long gaps = column.empties + column.noValues;
    String unit = timed ? MeasureEncoding.DURATION : Objects.requireNonNull(shapes.unit);
    return Optional.of(
        new ColumnVerdict(
            new MeasureEncoding(name, unit, values.median(), fills && gaps > 0),
            Wording.number(values.quantile(0))
                + " to "
                + Wording.number(values.quantile(1))
                + " "
                + (timed ? "seconds" : unit)
                + gaps(gaps, "the median"),
            ""));
  }

  private Optional<ColumnVerdict> timesAmongWords(TimeStatistics times) {
    CellLocation word = column.firstWord;
    if (word == null || wordsAreGaps()) {
      return Optional.of(times(times, column.distinctWords()));
    }
    if (column.words < MIN_WORDS || (times.dated > 0 && column.words < column.filled() / 20)) {
      throw word.refuse(
          name,
          "'"
              + word.text()
              + "' is not a date or a time, as the others are. Mend the cell, "
              + WAYS);
    }
    return Optional.empty();
  }

  private Optional<ColumnVerdict> numbersAmongText() {
    CellLocation text = Objects.requireNonNull(column.firstText);
    boolean mostlyNumbers = column.numbers >= column.texts;
    boolean otherMark =
        column.distinctWords().stream().allMatch(NumberEncoding::hasOtherMark)
            && column.words == column.texts;
    if (otherMark || (mostlyNumbers && (column.texts < MIN_WORDS || !request.learns()))) {
      throw NumberEncoding.notANumber(text, name, "Write it as a plain number, " + WAYS);
    }
    boolean measures =
        column.distinct.estimate() > FEW_VALUES && column.numbers >= KeyRules.MIN_ROWS;
    return measures && column.words == column.texts && wordsAreGaps()
        ? Optional.of(numbers(column.distinctWords()))
        : Optional.empty();
  }

  private boolean wordsAreGaps() {
    List<String> words = column.distinctWords();
    return request.learns()
        && !column.overflows()
        && words.size() <= MAX_GAP_WORDS
        && column.words >= (long) MIN_WORDS * words.size();
  }

  private ColumnVerdict numbers(List<String> gapWords) {
    ColumnChecks.requireFinite(name, column);
    QuantileSummary values = column.quantiles;
    if (request.learns() && holdsTimes(name, column)) {
      return times(NumericTime.range(values), null, gapWords);
    }
    Optional<String> key =
        kept || !request.learns() ? Optional.empty() : KeyRules.reason(name, column);
    if (key.isPresent()) {
      return ColumnVerdict.leftOut(key.get());
    }
    long gaps = column.empties + column.noValues + column.words;
    float fill =
        (float)
            (fills && column.numbers > 0
                ? values.median()
                : column.sum / (double) Math.max(1, column.numbers));
    String detail =
        column.numbers == 0
            ? "no values"
            : Wording.number(values.quantile(0)) + " to " + Wording.number(values.quantile(1));
    if (!column.units.isEmpty()) {
      detail += ", written with " + String.join(" ", column.units);
    }
    String warning =
        column.units.size() > 1
            ? "Column '"
                + name
                + "' mixes "
                + String.join(" and ", column.units)
                + ". The numbers are taken as they stand."
            : gapWarning(gapWords);
    return new ColumnVerdict(
        new NumberEncoding(name, fill, fills && gaps > 0, gapWords, isYesOrNo()),
        detail + gaps(gaps, "the median, " + Wording.number(fill)),
        warning);
  }

  private ColumnVerdict times(TimeStatistics times, List<String> gapWords) {
    DateOrder order = times.order(name, request.dateOrder(), null);
    QuantileSummary seconds = times.seconds(order);
    return times(
        new double[] {seconds.quantile(0), seconds.quantile(0.5), seconds.quantile(1)},
        order,
        gapWords);
  }

  private ColumnVerdict times(double[] range, @Nullable DateOrder order, List<String> gapWords) {
    long gaps = column.empties + column.noValues + column.words;
    TimeEncoding encoding =
        TimeEncoding.of(
            name, range, column.hasDates(), column.hasClock(), order, fills && gaps > 0, gapWords);
    String span =
        encoding.parts[0] == TimeEncoding.Part.TREND
            ? TimeEncoding.dateOf(range[0]) + " to " + TimeEncoding.dateOf(range[2])
            : "times of day";
    String parts =
        Arrays.stream(encoding.parts)
            .map(TimeEncoding.Part::words)
            .collect(Collectors.joining(", "));
    TimeStatistics times = column.times;
    if (times != null && (times.zoned == 0 || times.zoned == times.count) && request.learns()) {
      encoding = encoding.zoned(times.zoned > 0);
    }
    return new ColumnVerdict(
        encoding,
        span
            + (order != null && column.times != null && column.times.needsOrder
                ? ", " + order.words
                : "")
            + ", as "
            + parts
            + gaps(gaps, "the median"),
        gapWarning(gapWords));
  }

  private ColumnVerdict vectors() {
    if (request.learns() && !kept && (column.isRagged() || column.vectorWidth == 0)) {
      return ColumnVerdict.leftOut("lists of no fixed length");
    }
    if (column.firstNumber != null) {
      throw column.firstNumber.refuse(
          name,
          "'"
              + column.firstNumber.text()
              + "' is a number among vectors. Mend the cell, or use --set input.ignore=NAME.");
    }
    long gaps = column.empties + column.noValues + column.partialVectors;
    ColumnEncoding encoding =
        ColumnChecks.checked(
            new VectorEncoding(name, column.vectorWidth, fills && gaps > 0), column, request);
    return new ColumnVerdict(
        encoding, Wording.count(column.vectorWidth, "value") + gaps(gaps, "zeros"), "");
  }

  private boolean isYesOrNo() {
    return column.numbers > 0
        && column.wholeNumbers == column.numbers
        && column.quantiles.quantile(0) >= 0
        && column.quantiles.quantile(1) <= 1;
  }

  private String gapWarning(List<String> gapWords) {
    return gapWords.isEmpty()
        ? ""
        : "In column '"
            + name
            + "', "
            + Wording.quoted(gapWords)
            + " is taken for a gap ("
            + Wording.count(column.words, "row")
            + "). If the column holds categories, use --set input.text=NAME.";
  }

  private String gaps(long gaps, String filling) {
    String fate =
        switch (request.missing()) {
          case FILL -> "flagged and filled with " + filling;
          case DROP -> "whose rows are dropped";
          case ZERO -> "filled with 0";
          case MEAN, REFUSE -> "filled";
        };
    return gaps == 0 ? "" : "; " + Wording.count(gaps, "gap") + ", " + fate;
  }

  private static boolean holdsTimes(String name, ColumnStatistics column) {
    return column.timeNumbers >= column.numbers
        && column.distinct.size() >= 2
        && column.units.isEmpty()
        && NumericTime.areTimes(name, column.quantiles.quantile(0), column.quantiles.quantile(1));
  }
}
