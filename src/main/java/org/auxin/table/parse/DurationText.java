package org.auxin.table.parse;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Lengths of time, as pandas, Python, Spark, ISO 8601 and people write them. */
public final class DurationText {
  private static final int LONGEST = 80;
  private static final String NUMBER = "\\d+(?:[.,]\\d+)?";
  private static final Pattern ISO =
      Pattern.compile(
          "([+-]?)p(?=.*\\d)(?:(N)w)?(?:(N)d)?(?:t(?:(N)h)?(?:(N)m)?(?:(N)s)?)?"
              .replace("N", "-?" + NUMBER));
  private static final double[] ISO_UNITS = {604_800, 86_400, 3600, 60, 1};
  private static final Pattern SPARK =
      Pattern.compile("interval (-?)'(-?)([\\d :.]+)' (day|hour|minute|second)(?: to \\w+)?");
  private static final List<String> SPARK_FIELDS = List.of("day", "hour", "minute", "second");

  /** A number with its unit, or hours, minutes and seconds between colons. */
  private static final Pattern PART =
      Pattern.compile(
          "\\G(?:[ ,]|and )*(?<sign>[+-]?)(?:(?<h>\\d+):(?<m>[0-5]\\d)(?::(?<s>[0-5]\\d(?:[.,]\\d+)?))?|(?<count>"
              + NUMBER
              + ") ?(?<unit>[a-z\u00b5]+)\\.?)");

  private static final Map<String, Double> UNITS = units();

  private DurationText() {}

  /**
   * The seconds, or NaN if the cell is no length of time. Months and years have none that is fixed.
   */
  public static double seconds(String cell) {
    if (cell.isEmpty() || cell.length() > LONGEST) {
      return Double.NaN;
    }
    String text = cell.toLowerCase(Locale.ROOT);
    Matcher iso = ISO.matcher(text);
    if (iso.matches()) {
      return sign(iso.group(1))
          * IntStream.range(0, ISO_UNITS.length)
              .mapToDouble(i -> number(iso.group(i + 2)) * ISO_UNITS[i])
              .sum();
    }
    Matcher spark = SPARK.matcher(text);
    return spark.matches() ? ofSpark(spark) : ofParts(text);
  }

  private static double ofSpark(Matcher spark) {
    List<String> fields = List.of(spark.group(3).split("[ :]", -1));
    int first = 1 + SPARK_FIELDS.indexOf(spark.group(4));
    return first + fields.size() > ISO_UNITS.length
        ? Double.NaN
        : sign(spark.group(1))
            * sign(spark.group(2))
            * IntStream.range(0, fields.size())
                .mapToDouble(i -> number(fields.get(i)) * ISO_UNITS[first + i])
                .sum();
  }

  /**
   * In "-1 days +22:00:00" and "-1 day, 22:00:00" the sign is the days' alone, and in "-1h 30m" it
   * is the whole's.
   */
  private static double ofParts(String text) {
    double sum = 0;
    double whole = text.startsWith("-") && !text.contains(":") ? -1 : 1;
    int end = 0;
    for (Matcher part = PART.matcher(text); part.find(); end = part.end()) {
      double size =
          part.group("unit") == null
              ? 3600 * number(part.group("h"))
                  + 60 * number(part.group("m"))
                  + number(part.group("s"))
              : number(part.group("count")) * UNITS.getOrDefault(part.group("unit"), Double.NaN);
      sum += (part.group("sign").isEmpty() ? whole : sign(part.group("sign"))) * size;
    }
    return end == text.length() ? sum : Double.NaN;
  }

  private static double sign(String sign) {
    return sign.equals("-") ? -1 : 1;
  }

  private static double number(@Nullable String digits) {
    return digits == null ? 0 : DecimalMark.PLAIN.parse(digits.replace(',', '.'));
  }

  private static Map<String, Double> units() {
    Map<String, Double> units = new HashMap<>();
    Map.of(
            "w wk wks week weeks",
            604_800.0,
            "d day days",
            86_400.0,
            "h hr hrs hour hours",
            3600.0,
            "m min mins minute minutes",
            60.0,
            "s sec secs second seconds",
            1.0,
            "ms millisecond milliseconds",
            1e-3,
            "us \u00b5s microsecond microseconds",
            1e-6,
            "ns nanosecond nanoseconds",
            1e-9)
        .forEach(
            (words, seconds) ->
                Arrays.stream(words.split(" ")).forEach(word -> units.put(word, seconds)));
    return units;
  }
}
