package org.auxin.export;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import java.util.Arrays;
import java.util.List;
import org.auxin.table.encode.TimeEncoding;
import org.auxin.table.parse.TimeText;

/**
 * The calendar features of times, in whole numbers. Years begin in March here, so that a leap day
 * comes last, and repeat every 400 (Hinnant's civil-from-days).
 */
final class OnnxCalendar {
  /** The days from 1 March of the year 0 to 1970, which make every day's number positive. */
  private static final long EPOCH = 719_468;

  private static final long ERA_DAYS = 146_097;

  /**
   * The days from March to the end of December, and those of January and February in a common year.
   */
  private static final long MARCH_ON = 306;

  private static final long BEFORE_MARCH = 59;

  private final OnnxGraph graph;
  private final String seconds;
  private final String day;

  /** For a tensor of seconds from 1970, as doubles. */
  OnnxCalendar(OnnxGraph graph, String seconds) {
    this.graph = graph;
    this.seconds = seconds;
    day =
        over(
            graph.cast(
                graph.op("Add", seconds, graph.exact((double) EPOCH * TimeText.DAY_SECONDS)),
                DataType.INT64),
            TimeText.DAY_SECONDS);
  }

  /** A tensor of floats for each part of a column. */
  List<String> parts(TimeEncoding column) {
    String inEra = modulo(day, ERA_DAYS);
    String year =
        over(
            minus(
                plus(minus(inEra, over(inEra, 1460)), over(inEra, 36_524)),
                over(inEra, ERA_DAYS - 1)),
            365);
    String inYear = minus(inEra, minus(plus(times(year, 365), over(year, 4)), over(year, 100)));
    return Arrays.stream(column.parts)
        .map(
            part ->
                switch (part) {
                  case TREND ->
                      minus(
                          graph.op("Div", seconds, graph.exact(TimeText.DAY_SECONDS)),
                          graph.exact((double) column.originDay()));
                  case DAY_OF_YEAR -> dayOfYear(year, inYear);
                  case DAY_OF_MONTH -> {
                    String month = over(plus(times(inYear, 5), graph.index(2)), 153);
                    yield plus(
                        minus(inYear, over(plus(times(month, 153), graph.index(2)), 5)),
                        graph.index(1));
                  }
                  case WEEKDAY -> plus(modulo(plus(day, graph.index(2)), 7), graph.index(1));
                  case HOUR -> {
                    String midnight =
                        graph.cast(
                            times(minus(day, graph.index(EPOCH)), TimeText.DAY_SECONDS),
                            DataType.DOUBLE);
                    yield graph.op("Div", minus(seconds, midnight), graph.exact(3600));
                  }
                })
        .map(value -> graph.cast(value, DataType.FLOAT))
        .toList();
  }

  private String dayOfYear(String year, String inYear) {
    String leap = plus(minus(divides(4, year), divides(100, year)), divides(400, year));
    return graph.op(
        "Where",
        graph.op("Less", inYear, graph.index(MARCH_ON)),
        plus(plus(inYear, leap), graph.index(BEFORE_MARCH + 1)),
        minus(inYear, graph.index(MARCH_ON - 1)));
  }

  private String divides(long divisor, String number) {
    return graph.cast(graph.op("Equal", modulo(number, divisor), graph.index(0)), DataType.INT64);
  }

  private String plus(String first, String second) {
    return graph.op("Add", first, second);
  }

  private String minus(String first, String second) {
    return graph.op("Sub", first, second);
  }

  private String times(String number, long factor) {
    return graph.op("Mul", number, graph.index(factor));
  }

  private String over(String number, long divisor) {
    return graph.op("Div", number, graph.index(divisor));
  }

  private String modulo(String number, long divisor) {
    return graph.op("Mod", number, graph.index(divisor));
  }
}
