package org.auxin.ml;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.LongParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.param.StringArrayParam;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.job.ColumnName;

/** Makes a stage's Spark params from the declarations of its flags, and reads them back checked. */
final class FlagParams {
  private FlagParams() {}

  static Param<String> text(Params stage, Flag<String> flag) {
    return withDefault(stage, new Param<>(stage.uid(), flag.param(), doc(flag)), flag.unset());
  }

  static IntParam integer(Params stage, Flag<Integer> flag) {
    return withDefault(stage, new IntParam(stage.uid(), flag.param(), doc(flag)), flag.unset());
  }

  static LongParam longInteger(Params stage, Flag<Long> flag) {
    return withDefault(stage, new LongParam(stage.uid(), flag.param(), doc(flag)), flag.unset());
  }

  static DoubleParam number(Params stage, Flag<Double> flag) {
    return withDefault(stage, new DoubleParam(stage.uid(), flag.param(), doc(flag)), flag.unset());
  }

  static BooleanParam bool(Params stage, Flag<Boolean> flag) {
    return withDefault(stage, new BooleanParam(stage.uid(), flag.param(), doc(flag)), flag.unset());
  }

  /** A param that names a column, and has no flag. */
  static Param<String> column(Params stage, String name, String doc, String value) {
    return withDefault(stage, new Param<>(stage.uid(), name, doc), value);
  }

  /** A param that names any number of columns, at first none. */
  static StringArrayParam columns(Params stage, String name, String doc) {
    return withDefault(stage, new StringArrayParam(stage, name, doc), new String[0]);
  }

  static ColumnName name(Params stage, Param<String> column) {
    return new ColumnName(stage.getOrDefault(column), stage.isSet(column));
  }

  /** The checked values of these flags' params that are set, and the options. */
  static Arguments arguments(Params stage, List<Flag<?>> flags, String... options) {
    Settings given = Settings.DEFAULTS;
    for (Flag<?> flag : flags) {
      Param<Object> param = stage.getParam(flag.param());
      given =
          stage.isSet(param) ? given.with(flag.option().key(), stage.getOrDefault(param)) : given;
    }
    Arguments arguments = new Arguments(given, Settings.parse(options));
    flags.forEach(arguments::get);
    return arguments;
  }

  /** The pairs, and one more. */
  static String[] plus(String[] pairs, String key, String value) {
    return Stream.concat(Arrays.stream(pairs), Stream.of(key + "=" + value)).toArray(String[]::new);
  }

  private static <T, P extends Param<T>> P withDefault(Params stage, P param, T value) {
    stage.setDefault(param, value);
    return param;
  }

  /** Spark prints the default itself, so only a marker needs explaining. */
  private static String doc(Flag<?> flag) {
    boolean isMarker =
        !flag.defaultText().isEmpty() && !flag.defaultText().equals(flag.unset().toString());
    String marker =
        isMarker ? " The default, " + flag.unset() + ", means " + flag.defaultText() + "." : "";
    return new CallerMessages(CommonFlags.ALL).forJava(flag.meaning()) + marker;
  }
}
