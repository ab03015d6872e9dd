package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.LongParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Settings;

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

  /** The value of a flag's param, checked and in its usual spelling. */
  @SuppressWarnings("unchecked") // The param was made from this flag.
  static <T> T value(Params stage, Flag<T> flag) {
    return flag.check((T) stage.getOrDefault(stage.getParam(flag.param())));
  }

  /** The settings, with those of the flags that the user has not left open. */
  static Settings addGiven(Settings settings, Params stage, List<Flag<?>> flags) {
    Settings all = settings;
    for (Flag<?> flag : flags) {
      Object value = value(stage, flag);
      all = value.equals(flag.unset()) ? all : all.with(flag.option().key(), value);
    }
    return all;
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
