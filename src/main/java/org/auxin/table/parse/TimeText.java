package org.auxin.table.parse;

import java.time.LocalDate;
import java.time.Month;
import java.time.Year;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A date, a time of day or both, as read from text.
 *
 * @param order that of the three numbers, or null if the text does not show it
 * @param clock seconds from midnight, less the offset from UTC if the text gives one
 * @param dated false for a time of day alone
 * @param east that offset in seconds, or NaN if the text gives none
 */
public record TimeText(
    int first,
    int second,
    int third,
    @Nullable DateOrder order,
    double clock,
    boolean dated,
    double east) {
  public static final int DAY_SECONDS = 86_400;

  private static final int LONGEST = 80;

  /** Years of two digits from this one on are of the 1900s, as in POSIX. */
  private static final int FIRST_OLD_YEAR = 69;

  private static final Map<String, Integer> ZONE_HOURS =
      Map.ofEntries(
          Map.entry("z", 0),
          Map.entry("utc", 0),
          Map.entry("gmt", 0),
          Map.entry("bst", 1),
          Map.entry("cet", 1),
          Map.entry("cest", 2),
          Map.entry("jst", 9),
          Map.entry("est", -5),
          Map.entry("edt", -4),
          Map.entry("cst", -6),
          Map.entry("cdt", -5),
          Map.entry("mst", -7),
          Map.entry("mdt", -6),
          Map.entry("pst", -8),
          Map.entry("pdt", -7));
  private static final Pattern CLOCK =
      Pattern.compile(
          "(?:^|[ ,_:]|(?<=\\d)t)(?<hour>\\d{1,2})(?::(?<minute>\\d\\d)(?::(?<second>\\d\\d(?:[.,]\\d+)?))?|(?= ?[ap]\\.?m\\b))"
              + "(?: ?(?<half>[ap])\\.?m\\.?)?(?: ?(?<zone>z|utc|gmt|bst|ces?t|jst|[ecmp][sd]t)\\b)?"
              + "(?: ?(?<offset>[+-]\\d\\d):?(?<minutes>\\d\\d)?)?(?: ?(?:utc|\\[.*]|\\(.*\\)))?(?!\\d)");

  /** 20141013T093000, and 10/03/2004 18.00.00. */
  private static final Pattern BARE_CLOCK =
      Pattern.compile("(?<=\\d{8}[t ]|[-/.]\\d{2,4}[t ])(\\d\\d)\\.?(\\d\\d)\\.?(\\d\\d)(?!\\d)");

  private static final Pattern NUMBERS =
      Pattern.compile("(\\d{1,4})([-/.]) ?(\\d{1,2})(?:\\2 ?(\\d{1,4})\\.?)?");
  private static final Pattern MONTH_OF_YEAR = Pattern.compile("(\\d{1,2})[-/]((?:19|20)\\d\\d)");
  private static final Pattern ASIAN =
      Pattern.compile(
          "(\\d{4}) ?[\u5e74\ub144] ?(\\d{1,2}) ?[\u6708\uc6d4] ?(\\d{1,2}) ?[\u65e5\uc77c]");
  private static final Pattern TOKEN = Pattern.compile("\\G[-/., ']*(\\d{1,8}|\\p{L}+)[.,]?");
  private static final Pattern FILLER =
      Pattern.compile(
          "st|nd|rd|th|er|of|at|de|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?");

  /** English, German, French, Spanish, Italian, Portuguese and Dutch. */
  private static final List<String> MONTHS =
      List.of(
          " january janvier enero gennaio janeiro januari",
          " february f\u00e9vrier febrero febbraio fevereiro februari",
          " march m\u00e4rz mrz mars marzo mar\u00e7o maart mrt",
          " april avril abril aprile",
          " may mai mayo maggio maio mei",
          " june juni juin junio giugno junho",
          " july juli juillet julio luglio julho",
          " august ao\u00fbt agosto augustus",
          " september septembre septiembre settembre setembro",
          " october oktober octobre octubre ottobre outubro",
          " november novembre noviembre novembro",
          " december dezember d\u00e9cembre diciembre dicembre dezembro");

  /** A time without a zone. */
  TimeText(
      int first, int second, int third, @Nullable DateOrder order, double clock, boolean dated) {
    this(first, second, third, order, clock, dated, Double.NaN);
  }

  public boolean isZoned() {
    return !Double.isNaN(east);
  }

  /** What a clock in its own zone showed. */
  public TimeText local() {
    return isZoned() ? new TimeText(first, second, third, order, clock + east, dated) : this;
  }

  private TimeText zoned(double offset) {
    return new TimeText(first, second, third, order, clock, dated, offset);
  }

  /** Null if the cell has no usual form of a time, or names a day that no calendar has. */
  public static @Nullable TimeText of(String cell) {
    if (cell.length() > LONGEST
        || digits(cell) < (cell.endsWith("m") || cell.endsWith("M") ? 1 : 2)) {
      return null;
    }
    String text = cell.toLowerCase(Locale.ROOT).replace('\u202f', ' ');
    if (text.indexOf(':') < 0) {
      text = BARE_CLOCK.matcher(text).replaceFirst("$1:$2:$3");
    }
    Matcher clock = CLOCK.matcher(text);
    boolean timed = clock.find();
    double east = timed ? east(clock) : Double.NaN;
    double seconds = timed ? seconds(clock) : 0;
    String date =
        (timed ? text.substring(0, clock.start()) + " " + text.substring(clock.end()) : text)
            .strip();
    if (Double.isNaN(seconds)) {
      return null;
    }
    if (timed && date.isEmpty()) {
      return new TimeText(1970, 1, 1, DateOrder.YMD, seconds, false, east);
    }
    TimeText time =
        onDate(date.endsWith(",") ? date.substring(0, date.length() - 1) : date, seconds);
    return time == null
            || (Double.isNaN(time.seconds(DateOrder.DMY))
                && Double.isNaN(time.seconds(DateOrder.MDY))
                && Double.isNaN(time.seconds(DateOrder.YMD)))
        ? null
        : time.zoned(east);
  }

  /** Seconds from 1970, with the given order unless the text shows its own; NaN for no such day. */
  public double seconds(DateOrder assumed) {
    return switch (order == null ? assumed : order) {
      case DMY -> secondsOn(third, second, first);
      case MDY -> secondsOn(third, first, second);
      case YMD -> secondsOn(first, second, third);
    };
  }

  private double secondsOn(int year, int month, int day) {
    int full = year >= 100 ? year : year + (year >= FIRST_OLD_YEAR ? 1900 : 2000);
    if (month < 1 || month > 12 || day < 1 || day > Month.of(month).length(Year.isLeap(full))) {
      return Double.NaN;
    }
    return (double) LocalDate.of(full, month, day).toEpochDay() * DAY_SECONDS + clock;
  }

  private static double seconds(Matcher clock) {
    int hour = Integer.parseInt(clock.group("hour"));
    int minute = Integer.parseInt(Objects.toString(clock.group("minute"), "0"));
    double second =
        Double.parseDouble(Objects.toString(clock.group("second"), "0").replace(',', '.'));
    String half = clock.group("half");
    if (hour > (half == null ? 24 : 12) || minute > 59 || second >= 61) {
      return Double.NaN;
    }
    hour = half == null ? hour : hour % 12 + (half.equals("p") ? 12 : 0);
    double east = east(clock);
    return 60.0 * (60 * hour + minute) - (Double.isNaN(east) ? 0 : east) + second;
  }

  private static double east(Matcher clock) {
    String offset = clock.group("offset");
    String zone = clock.group("zone");
    if (offset == null) {
      return zone == null ? Double.NaN : 3600.0 * ZONE_HOURS.getOrDefault(zone, 0);
    }
    return 3600.0 * Integer.parseInt(offset)
        + 60 * Integer.parseInt(offset.charAt(0) + Objects.toString(clock.group("minutes"), "0"));
  }

  private static @Nullable TimeText onDate(String date, double clock) {
    Matcher numbers = NUMBERS.matcher(date);
    if (numbers.matches()) {
      return ofNumbers(numbers, clock);
    }
    Matcher month = MONTH_OF_YEAR.matcher(date);
    if (month.matches()) {
      return new TimeText(number(month, 2), number(month, 1), 1, DateOrder.YMD, clock, true);
    }
    Matcher asian = ASIAN.matcher(date);
    return asian.matches()
        ? new TimeText(
            number(asian, 1), number(asian, 2), number(asian, 3), DateOrder.YMD, clock, true)
        : ofWords(date, clock);
  }

  private static @Nullable TimeText ofNumbers(Matcher date, double clock) {
    String first = date.group(1);
    String last = date.group(4);
    boolean dots = date.group(2).equals(".");
    if (first.length() == 4) {
      boolean usual =
          last == null
              ? !dots && first.matches("(19|20)..") && date.group(3).length() == 2
              : last.length() <= 2;
      return usual
          ? new TimeText(
              number(date, 1),
              number(date, 3),
              last == null ? 1 : number(date, 4),
              DateOrder.YMD,
              clock,
              true)
          : null;
    }
    // 1.2.10 is more likely a version.
    boolean version = dots && date.group().length() < "01.02.10".length();
    return last == null || first.length() == 3 || last.length() % 2 == 1 || version
        ? null
        : new TimeText(number(date, 1), number(date, 3), number(date, 4), null, clock, true);
  }

  /** A date with its month's name or its weekday in it, or one of eight digits. */
  private static @Nullable TimeText ofWords(String date, double clock) {
    List<String> numbers = new ArrayList<>();
    int month = 0;
    int end = 0;
    int afterWeekday = 0;
    for (Matcher token = TOKEN.matcher(date); token.find(); end = token.end()) {
      String word = token.group(1);
      if (word.charAt(0) <= '9') {
        numbers.add(word);
      } else if (FILLER.matcher(word).matches()) {
        afterWeekday = end == 0 ? token.end() : afterWeekday;
      } else if (month == 0 && monthNamed(word) > 0) {
        month = monthNamed(word);
      } else {
        return null;
      }
    }
    if (end < date.length() || numbers.isEmpty()) {
      return null;
    }
    int first = Integer.parseInt(numbers.get(0));
    if (month == 0) {
      if (afterWeekday > 0) {
        return onDate(date.substring(afterWeekday).strip(), clock);
      }
      return numbers.size() == 1 && NumericTime.isDigitDate(first)
          ? new TimeText(first / 10_000, first / 100 % 100, first % 100, DateOrder.YMD, clock, true)
          : null;
    }
    boolean yearFirst = numbers.get(0).length() == 4;
    if (numbers.size() == 1) {
      // Spreadsheets write a month as Dec-11.
      return yearFirst || date.matches("\\p{L}{3}-\\d\\d")
          ? new TimeText(first, month, 1, DateOrder.YMD, clock, true)
          : null;
    }
    int second = Integer.parseInt(numbers.get(1));
    return numbers.size() == 2 && (yearFirst || List.of(2, 4).contains(numbers.get(1).length()))
        ? new TimeText(first, month, second, yearFirst ? DateOrder.YMD : DateOrder.DMY, clock, true)
        : null;
  }

  /** The month, from 1, whose name starts with this word; 0 if there is none. */
  private static int monthNamed(String word) {
    String start = " " + word;
    for (int i = 0; i < MONTHS.size() && word.length() >= 3; i++) {
      if (MONTHS.get(i).contains(start)) {
        return i + 1;
      }
    }
    return 0;
  }

  private static int number(Matcher match, int group) {
    return Integer.parseInt(match.group(group));
  }

  private static int digits(String cell) {
    int digits = 0;
    for (int i = 0; i < cell.length(); i++) {
      digits += cell.charAt(i) >= '0' && cell.charAt(i) <= '9' ? 1 : 0;
    }
    return digits;
  }
}
