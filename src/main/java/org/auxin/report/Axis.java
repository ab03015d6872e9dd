package org.auxin.report;

import java.util.Arrays;
import java.util.function.DoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;

/** One side of a plot. */
record Axis(String title, Kind kind) {
  static final Axis ROUND = new Axis("round", Kind.WHOLE);
  static final Axis SECONDS = new Axis("seconds in rounds", Kind.FROM_ZERO);
  static final Axis BYTES = new Axis("bytes sent", Kind.BYTES);

  private static final int INTERVALS = 5;

  /** A linear axis turns logarithmic, where it may, once its values are this many times apart. */
  private static final double WIDE_RATIO = 100;

  /** The spacing and the spelling of values. */
  enum Kind {
    LINEAR,
    WHOLE,
    FROM_ZERO,
    PERCENT,
    /** Logarithmic if the values are positive and far apart. */
    WIDE,
    /** As {@link #WIDE}, in units of bytes. */
    BYTES
  }

  /** An axis fitted to some values. The first and the last tick are its ends. */
  record Scale(double[] ticks, boolean logarithmic, DoubleFunction<String> label) {
    /** Where a value lies, from 0 to 1. */
    double share(double value) {
      double low = spaced(ticks[0]);
      return (spaced(value) - low) / (spaced(ticks[ticks.length - 1]) - low);
    }

    private double spaced(double value) {
      return logarithmic ? Math.log10(value) : value;
    }
  }

  /** Fits finite values, of which there must be at least one. */
  Scale fit(double[] values) {
    double least = Arrays.stream(values).min().orElseThrow();
    double most = Arrays.stream(values).max().orElseThrow();
    if ((kind == Kind.WIDE || kind == Kind.BYTES) && least > 0 && most / least >= WIDE_RATIO) {
      return new Scale(powers(least, most), true, this::label);
    }
    least = kind == Kind.FROM_ZERO || kind == Kind.BYTES ? 0 : least;
    if (most - least <= 1e-6 * Math.abs(most)) {
      double margin = kind == Kind.WHOLE || most == 0 ? 1 : Math.abs(most) / 20;
      most = kind == Kind.PERCENT ? Math.min(1, most + margin) : most + margin;
      least = least == 0 ? 0 : least - margin;
    }
    double step = Math.max(kind == Kind.WHOLE ? 1 : 0, roundUp((most - least) / INTERVALS));
    long first = (long) Math.floor(least / step + 1e-9);
    long last = Math.max(first + 1, (long) Math.ceil(most / step - 1e-9));
    double[] ticks = LongStream.rangeClosed(first, last).mapToDouble(i -> i * step).toArray();
    return new Scale(ticks, false, this::label);
  }

  private String label(double value) {
    return switch (kind) {
      case PERCENT -> Numbers.significant(100 * value, 8) + "%";
      case BYTES -> Numbers.bytes(value);
      default -> Numbers.significant(value, 8);
    };
  }

  private static double[] powers(double least, double most) {
    double first = Math.floor(Math.log10(least));
    double last = Math.ceil(Math.log10(most));
    double step = Math.ceil((last - first) / INTERVALS);
    return DoubleStream.iterate(first, power -> power < last + step, power -> power + step)
        .map(power -> Math.pow(10, power))
        .toArray();
  }

  /** The next of 1, 2, 5, 10 and so on. */
  private static double roundUp(double step) {
    double power = Math.pow(10, Math.floor(Math.log10(step)));
    double leading = step / power;
    return power * (leading <= 1 ? 1 : leading <= 2 ? 2 : leading <= 5 ? 5 : 10);
  }
}
