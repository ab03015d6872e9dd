package org.auxin.python;

import com.google.gson.JsonPrimitive;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.ServiceLoader;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.LongParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.param.StringArrayParam;
import org.auxin.ml.Deduplicator;
import org.auxin.ml.IndexBuilder;
import org.auxin.ml.KnnJoin;
import org.auxin.network.train.NetworkFlags;
import org.auxin.search.SearchFlags;

/**
 * Writes the Python module {@code auxin._params} when a wheel is built. It has a typed class for
 * the params of each stage, so the two languages cannot disagree on a name, a default or a text.
 */
public final class ParamsModule {
  private static final String HEAD =
      """
      \"""The params of each stage. The build writes this module from the Java classes.\"""

      from typing import TypeVar

      from pyspark.ml.param import Param, TypeConverters

      from auxin._declared import Columns, DeclaredParams, Numbers, Options, declare
      from auxin._declared import toColumns, toListOfColumns, toListOfOptions, toNumbers

      S = TypeVar("S", bound=DeclaredParams)
      """;

  /** The types that Python reads and may write, and the converter between them. */
  private record PythonType(String read, String written, String converter) {}

  private ParamsModule() {}

  public static void main(String[] arguments) throws IOException {
    List<Params> stages =
        new ArrayList<>(List.of(new KnnJoin(), new IndexBuilder(), new Deduplicator()));
    for (Class<?> kind : List.of(Estimator.class, Transformer.class)) {
      ServiceLoader.load(kind).stream()
          .filter(provider -> provider.type().getPackage().equals(KnnJoin.class.getPackage()))
          .forEach(provider -> stages.add((Params) provider.get()));
    }
    Files.writeString(
        Path.of(arguments[0]),
        HEAD + stages.stream().map(ParamsModule::source).collect(Collectors.joining()));
  }

  private static String source(Params stage) {
    StringBuilder out =
        new StringBuilder(
            "\n\nclass " + stage.getClass().getSimpleName() + "Params(DeclaredParams):\n");
    for (Param<?> param : stage.params()) {
      PythonType type = type(param);
      out.append(
          "    %s: Param[%s] = declare(%s, %s, %s, %s)\n"
              .formatted(
                  param.name(),
                  type.read,
                  quoted(param.name()),
                  quoted(doc(param)),
                  type.converter,
                  fallback(stage, param)));
    }
    if (!(stage instanceof Model)) {
      out.append("\n    def __init__(self, " + keywords(stage) + ") -> None:\n" + docstring(stage));
      out.append("        super().__init__()\n        self._set_given(" + arguments(stage) + ")\n");
    }
    out.append("\n    def setParams(self: S, " + keywords(stage) + ") -> S:\n" + docstring(stage));
    out.append("        return self._set_given(" + arguments(stage) + ")\n");
    for (Param<?> param : stage.params()) {
      String name = param.name();
      out.append(
          """

              def get%1$s(self) -> %2$s:
                  %5$s
                  return self.getOrDefault(self.%4$s)

              def set%1$s(self: S, value: %3$s) -> S:
                  %6$s
                  return self._set(%4$s=value)
          """
              .formatted(
                  Character.toUpperCase(name.charAt(0)) + name.substring(1),
                  type(param).read,
                  type(param).written,
                  name,
                  quoted("Gets " + name + ": " + doc(param)),
                  quoted("Sets " + name + ": " + doc(param))));
    }
    return out.toString();
  }

  private static String keywords(Params stage) {
    return Arrays.stream(stage.params())
        .map(param -> param.name() + ": " + type(param).written + " | None = None")
        .collect(Collectors.joining(", ", "*, ", ""));
  }

  private static String arguments(Params stage) {
    return Arrays.stream(stage.params())
        .map(param -> param.name() + "=" + param.name())
        .collect(Collectors.joining(", "));
  }

  private static String docstring(Params stage) {
    StringBuilder text =
        new StringBuilder("Sets the params that are given.\n\nParameters\n----------\n");
    for (Param<?> param : stage.params()) {
      text.append(
          "%s : %s, default %s\n    %s\n"
              .formatted(param.name(), type(param).read, fallback(stage, param), doc(param)));
    }
    return "        " + quoted(text.toString()) + "\n";
  }

  /** Python has no log in view, so there {@code verbose} shows progress, and is on. */
  private static String doc(Param<?> param) {
    return param.name().equals("verbose")
        ? "show progress on standard error; warnings always show"
        : param.doc();
  }

  private static <T> String fallback(Params stage, Param<T> param) {
    if (param.name().equals("verbose")) {
      return "True";
    }
    String json = param.jsonEncode(stage.getOrDefault(param));
    return param instanceof BooleanParam ? (json.equals("true") ? "True" : "False") : json;
  }

  private static PythonType type(Param<?> param) {
    if (param instanceof StringArrayParam) {
      return param.name().equals("options")
          ? new PythonType("list[str]", "Options", "toListOfOptions")
          : new PythonType("list[str]", "Columns", "toListOfColumns");
    }
    if (Stream.of(SearchFlags.TEXT, SearchFlags.QUERY_TEXT, SearchFlags.CARRY)
        .anyMatch(flag -> flag.param().equals(param.name()))) {
      return new PythonType("str", "Columns", "toColumns");
    }
    if (param.name().equals(NetworkFlags.QUANTILES.param())) {
      return new PythonType("str", "Numbers", "toNumbers");
    }
    if (param instanceof IntParam || param instanceof LongParam) {
      return new PythonType("int", "int", "TypeConverters.toInt");
    }
    if (param instanceof DoubleParam) {
      return new PythonType("float", "float", "TypeConverters.toFloat");
    }
    return param instanceof BooleanParam
        ? new PythonType("bool", "bool", "TypeConverters.toBoolean")
        : new PythonType("str", "str", "TypeConverters.toString");
  }

  /** A JSON string is a Python string too. */
  private static String quoted(String text) {
    return new JsonPrimitive(text).toString();
  }
}
