package org.auxin.table.encode;

import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.auxin.table.parse.CellLocation;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DateOrder;
import org.auxin.table.parse.NumericTime;
import org.auxin.table.parse.TimeText;
import org.jspecify.annotations.Nullable;

/** A time is its trend and those parts of the calendar that came round again in training. */
public final class TimeEncoding extends ColumnEncoding {
  public static final String NOT_A_TIME = "is not a date or a time. Mend the cell, or empty it.";

  /** A feature of a time. The names are stored in models. */
  public enum Part {
    TREND(0),
    DAY_OF_YEAR(330),
    DAY_OF_MONTH(56),
    WEEKDAY(6),
    HOUR(0);

    /** Over fewer days than this, the part says no more than the trend. */
    private final int minDays;

    Part(int minDays) {
      this.minDays = minDays;
    }

    public String words() {
      return name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
  }

  public final Part[] parts;

  /** The order of dates like 01/02/2024, if training showed it. */
  public final @Nullable DateOrder order;

  /** The day, from 1970, at which the trend is 0. It is near the data, so a float keeps seconds. */
  private final long originDay;

  /** The median in training, in seconds from 1970. */
  private final double fill;

  /** Whether training's times had zones; null if that is not known, or made no difference. */
  public final @Nullable Boolean zoned;

  private TimeEncoding(
      String name,
      boolean flagsGaps,
      List<String> gapWords,
      Part[] parts,
      @Nullable DateOrder order,
      double fill,
      @Nullable Boolean zoned) {
    super(name, flagsGaps, gapWords);
    this.zoned = zoned;
    this.parts = parts;
    this.order = order;
    this.fill = fill;
    originDay = dateOf(fill).withDayOfYear(1).toEpochDay();
  }

  /**
   * The encoding of a column with these times.
   *
   * @param range the earliest, the median and the latest, in seconds from 1970
   * @param dated whether any has a date
   * @param hasClock whether any has a time of day
   */
  public static TimeEncoding of(
      String name,
      double[] range,
      boolean dated,
      boolean hasClock,
      @Nullable DateOrder order,
      boolean flagsGaps,
      List<String> gapWords) {

    double days = (range[2] - range[0]) / TimeText.DAY_SECONDS;
    Part[] parts =
        Arrays.stream(Part.values())
            .filter(part -> part == Part.HOUR ? hasClock || !dated : dated && days >= part.minDays)
            .toArray(Part[]::new);
    return new TimeEncoding(name, flagsGaps, gapWords, parts, order, range[1], null);
  }

  public static LocalDate dateOf(double seconds) {
    return LocalDate.ofEpochDay((long) Math.floor(seconds / TimeText.DAY_SECONDS));
  }

  @Override
  public ColumnKind kind() {
    return ColumnKind.TIME;
  }

  @Override
  public boolean isOrdered() {
    return true;
  }

  @Override
  int values() {
    return parts.length;
  }

  @Override
  boolean encode(Cells row, int cell, float[] features, int at) {
    String text = row.values()[cell];
    if (isGap(text)) {
      return false;
    }
    TimeText time = TimeText.of(text);

    double seconds =
        time == null
            ? NumericTime.seconds(row.numberAt(cell))
            : seconds(Boolean.FALSE.equals(zoned) ? time.local() : time, row, cell);
    if (Double.isNaN(seconds)) {
      CellLocation place = row.locate(cell);
      throw place.refuse(
          name,
          "'"
              + place.text()
              + "' "
              + (time == null || order == null
                  ? NOT_A_TIME
                  : "is no date with the "
                      + order.words
                      + ", as the model's are. Write it as year-month-day."));
    }
    write(seconds, features, at);
    return true;
  }

  @Override
  void fill(float[] features, int at) {
    write(fill, features, at);
  }

  @Override
  List<String> meaning() {
    return List.of(Arrays.toString(parts), Long.toString(originDay));
  }

  public TimeEncoding in(@Nullable DateOrder newOrder) {
    return new TimeEncoding(name, flagsGaps, allGapWords(), parts, newOrder, fill, zoned);
  }

  /**
   * The same for times that had zones, or that had none. Later times with zones are then read by
   * their own clocks.
   */
  public TimeEncoding zoned(boolean had) {
    return new TimeEncoding(name, flagsGaps, allGapWords(), parts, order, fill, had);
  }

  /** The day, from 1970, at which the trend is 0. */
  public long originDay() {
    return originDay;
  }

  /** With no order to go by, a date must show its own. */
  private double seconds(TimeText time, Cells row, int cell) {
    if (order != null) {
      return time.seconds(order);
    }
    double dayFirst = time.seconds(DateOrder.DMY);
    double monthFirst = time.seconds(DateOrder.MDY);
    if (!Double.isNaN(dayFirst + monthFirst) && dayFirst != monthFirst) {
      throw DateOrder.ambiguous(row.locate(cell), name);
    }
    return Double.isNaN(dayFirst) ? monthFirst : dayFirst;
  }

  private void write(double seconds, float[] features, int at) {
    LocalDate date = dateOf(seconds);
    double inDay = seconds - (double) date.toEpochDay() * TimeText.DAY_SECONDS;
    for (int i = 0; i < parts.length; i++) {
      features[at + i] =
          switch (parts[i]) {
            case TREND -> (float) (seconds / TimeText.DAY_SECONDS - (double) originDay);
            case DAY_OF_YEAR -> date.getDayOfYear();
            case DAY_OF_MONTH -> date.getDayOfMonth();
            case WEEKDAY -> date.getDayOfWeek().getValue();
            case HOUR -> (float) (inDay / 3600);
          };
    }
  }

  @Override
  ColumnEncoding joined(ColumnEncoding other, boolean flags, List<String> words) {
    TimeEncoding theirs = (TimeEncoding) other;
    Part[] all =
        Stream.of(parts, theirs.parts)
            .flatMap(Arrays::stream)
            .distinct()
            .sorted()
            .toArray(Part[]::new);
    return new TimeEncoding(
        name,
        flags,
        words,
        all,
        order == null ? theirs.order : order,
        fill,
        Objects.equals(zoned, theirs.zoned) ? zoned : null);
  }

  @Override
  int[] placesIn(ColumnEncoding other) {
    List<Part> theirs = List.of(((TimeEncoding) other).parts);
    return Arrays.stream(parts)
        .mapToInt(part -> theirs.contains(part) ? theirs.indexOf(part) : FeatureMatch.UNKNOWN)
        .toArray();
  }

  @Override
  double origin(int value) {
    return parts[value] == Part.TREND ? (double) originDay : 0;
  }
}
