package org.auxin.table.parse;

import java.util.regex.Pattern;
import org.auxin.math.QuantileSummary;

/**
 * Times that are written as numbers: 20240315, a spreadsheet's days from 1900, or seconds and their
 * thousandths, millionths and billionths from 1970. Each form has a range of its own.
 */
public final class NumericTime {
  /** The serial numbers of 1970 and of 2100. */
  private static final double SERIAL_EPOCH = 25_569;

  private static final double LAST_SERIAL = 73_051;

  /** From 1980 to 2100. */
  private static final double FIRST_SECOND = 3.15e8;

  private static final double LAST_SECOND = 4.1e9;

  private static final Pattern DATE_NAME =
      Pattern.compile(".*\\b(date|day|datetime|timestamp|datum|fecha)\\b.*");
  private static final Pattern TIME_NAME =
      Pattern.compile(".*\\b(time|ts|epoch|unix|created|updated|modified)\\b.*|.* at");

  private NumericTime() {}

  /**
   * Whether numbers of this range, each of which could be a time, are times. But for 20240315,
   * their column's name must say so too.
   */
  public static boolean areTimes(String name, double least, double greatest) {
    if (isDigitDate(least) || greatest / least > LAST_SECOND / FIRST_SECOND) {
      return isDigitDate(least) && isDigitDate(greatest);
    }
    String words = Header.words(name);
    return DATE_NAME.matcher(words).matches()
        || (least >= FIRST_SECOND && TIME_NAME.matcher(words).matches());
  }

  /** The earliest, the median and the latest of such numbers, in seconds from 1970. */
  public static double[] range(QuantileSummary numbers) {
    double least = seconds(numbers.quantile(0));
    double median = numbers.quantile(0.5);
    // An estimated median of numbers like 20240315 may be no date, and then the one before it
    // serves.
    while (Double.isNaN(seconds(median))) {
      median = Math.ceil(median) - 1;
    }
    return new double[] {least, seconds(median), seconds(numbers.quantile(1))};
  }

  /** Seconds from 1970, or NaN if the number is no time. */
  public static double seconds(double number) {
    if (!(number >= SERIAL_EPOCH)) {
      return Double.NaN;
    }
    if (number < LAST_SERIAL) {
      return Math.rint((number - SERIAL_EPOCH) * TimeText.DAY_SECONDS);
    }
    if (isDigitDate(number)) {
      int digits = (int) number;
      return new TimeText(digits / 10_000, digits / 100 % 100, digits % 100, DateOrder.YMD, 0, true)
          .seconds(DateOrder.YMD);
    }
    for (double unit = 1; unit <= 1e9; unit *= 1000) {
      if (number >= FIRST_SECOND * unit && number < LAST_SECOND * unit) {
        return number / unit;
      }
    }
    return Double.NaN;
  }

  /** Whether a number has eight digits, of which the first four are a likely year. */
  static boolean isDigitDate(double number) {
    return number == Math.rint(number) && number >= 19_000_000 && number < 21_000_000;
  }
}
