package org.auxin.export;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.auxin.config.FlagSpelling;
import org.auxin.error.UserException;
import org.auxin.table.encode.CategoryFeatures;
import org.auxin.table.encode.CodeEncoding;
import org.auxin.table.encode.ColumnEncoding;
import org.auxin.table.encode.ColumnKind;
import org.auxin.table.encode.EmbeddingEncoding;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.encode.TimeEncoding;
import org.auxin.table.parse.CellText;

/** Declares an input for each column of a table, and makes the rows' features of them. */
final class OnnxColumns {
  /**
   * The spellings of a gap among text that the file knows. A model may take some of them for
   * categories.
   */
  private static final List<String> GAPS =
      List.of(
          "", "NA", "N/A", "n/a", "na", "<NA>", "NaN", "nan", "null", "NULL", "None", "none", "?",
          "-");

  private final OnnxGraph graph;
  private final TableLayout table;
  private final List<String> dense = new ArrayList<>();
  private final List<String> indices = new ArrayList<>();

  private OnnxColumns(OnnxGraph graph, TableLayout table) {
    this.graph = graph;
    this.table = table;
  }

  /**
   * The features of a table's columns.
   *
   * @throws UserException naming the first column that ONNX cannot encode exactly
   */
  static OnnxRows of(OnnxGraph graph, TableLayout table) {
    OnnxColumns columns = new OnnxColumns(graph, table);
    Arrays.stream(table.features).forEach(columns::add);
    String indices = columns.joined(columns.indices);
    String ones =
        indices.isEmpty()
            ? ""
            : graph.cast(graph.op("GreaterOrEqual", indices, graph.index(0)), DataType.FLOAT);
    return new OnnxRows(columns.joined(columns.dense), indices, ones);
  }

  private String joined(List<String> parts) {
    return parts.isEmpty() ? "" : graph.along(1, "Concat", parts.toArray(String[]::new));
  }

  private void add(ColumnEncoding column) {
    switch (column.kind()) {
      case NUMBER, MEASURE, VECTOR -> {
        String values =
            graph.input(column.name, DataType.FLOAT, OnnxRows.ROWS, column.fills().length);
        String gaps =
            graph.op(
                "ReduceMax",
                List.of(OnnxGraph.integers("axes", 1)),
                graph.cast(graph.op("IsNaN", values), DataType.FLOAT));
        addFilled(column, List.of(values), graph.cast(gaps, DataType.BOOL));
      }
      case TIME -> {
        String seconds = graph.input(column.name, DataType.DOUBLE, OnnxRows.ROWS, 1);
        String gaps = graph.op("Not", graph.op("Equal", seconds, seconds));
        addFilled(
            column,
            new OnnxCalendar(graph, graph.op("Where", gaps, graph.exact(0), seconds))
                .parts((TimeEncoding) column),
            gaps);
      }
      case CATEGORY, EMBEDDING, CODE, PRESENCE -> addText(column);
      case WORDS, TAGS ->
          throw UserException.of(
              "Column '%s' holds %s, which ONNX's standard operators can neither cut up nor hash as Auxin does. Export without --inputs columns, or train with %s.",
              column.name, column.kind().word(), FlagSpelling.set("input.ignore", column.name));
    }
  }

  private void addText(ColumnEncoding column) {
    String text = graph.input(column.name, DataType.STRING, OnnxRows.ROWS, 1);
    ColumnEncoding categories = column instanceof CodeEncoding codes ? codes.categories() : column;
    Map<String, Long> gapWords = new LinkedHashMap<>();
    GAPS.stream()
        .filter(
            word ->
                column.isGap(word)
                    && (column.kind() != ColumnKind.CATEGORY || placeOf(column, word) < 0))
        .forEach(word -> gapWords.put(word, 1L));
    String gaps = graph.cast(graph.lookUp(text, gapWords, 0), DataType.BOOL);
    List<String> values = new ArrayList<>();
    if (column instanceof CodeEncoding) {
      values.add(
          graph.cast(graph.op("Where", gaps, graph.texts(List.of("0")), text), DataType.FLOAT));
    }
    CategoryFeatures features = table.categories(column.name).orElse(null);
    if (features != null && categories instanceof EmbeddingEncoding ids) {
      List<String> names =
          ids.names()
              .orElseThrow(
                  () ->
                      UserException.of(
                          "Column '%s' has over 10,000 values, or comes from an earlier release, so the model knows them only by their hashes, which ONNX lacks. Export without --inputs columns.",
                          column.name));
      Map<String, Long> slots = new LinkedHashMap<>();
      names.forEach(
          name ->
              Stream.of(name, name + ".0")
                  .filter(spelt -> CellText.plainWholeNumber(spelt).equals(name))
                  .forEach(
                      spelt ->
                          slots.put(
                              spelt, (long) features.first() + CategoryFeatures.keyOf(name))));
      indices.add(graph.lookUp(text, slots, -1));
    } else if (features != null) {
      String place = graph.lookUp(text, places(categories, features.names()), -1);
      values.add(
          graph.cast(
              graph.op(
                  "Equal", place, graph.longs(LongStream.range(0, features.count()).toArray())),
              DataType.FLOAT));
    }
    addFilled(column, values, gaps);
  }

  /** Each category, and those of its usual other spellings that Auxin takes for it too. */
  private Map<String, Long> places(ColumnEncoding categories, List<String> names) {
    Map<String, Long> places = new LinkedHashMap<>();
    names.forEach(name -> places.put(name, (long) places.size()));
    Stream.concat(
            Stream.of("true", "True", "false", "False", "0", "1"),
            names.stream()
                .flatMap(
                    name ->
                        Stream.of(
                            name.toLowerCase(Locale.ROOT),
                            name.toUpperCase(Locale.ROOT),
                            name + ".0",
                            CellText.plainWholeNumber(name))))
        .filter(spelt -> !places.containsKey(spelt) && placeOf(categories, spelt) >= 0)
        .forEachOrdered(spelt -> places.put(spelt, (long) placeOf(categories, spelt)));
    return places;
  }

  private static int placeOf(ColumnEncoding categories, String text) {
    return categories.oneHot().orElseThrow().indexOf(text);
  }

  /** Adds a column's values, with what stands in for them where it has a gap, and its flag. */
  private void addFilled(ColumnEncoding column, List<String> values, String gaps) {
    if (!values.isEmpty()) {
      float[] fills =
          table.fillsGapsWithZeros() ? new float[column.fills().length] : column.fills();
      dense.add(graph.op("Where", gaps, graph.vector(fills), joined(values)));
    }
    if (column.flagsGaps) {
      dense.add(graph.cast(gaps, DataType.FLOAT));
    }
  }
}
