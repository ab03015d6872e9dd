package org.auxin.suite;

import static org.auxin.suite.ModelInput.LIBSVM;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * A row of the one table of what is refused.
 *
 * @param ways the forms of the rows that the exit is given
 * @param exits none if training itself is refused
 * @param message a part of the error
 */
record ModelRefusal(
    List<ModelInput> inputs,
    List<ModelWay> ways,
    List<ModelExit> exits,
    String message,
    String reason) {
  private static final List<ModelWay> ANY_WAY = List.of(ModelWay.values());

  static final List<ModelRefusal> ALL =
      List.of(
          new ModelRefusal(
              List.of(LIBSVM),
              List.of(ModelWay.TEXT),
              List.of(),
              "has no column to learn from",
              "Sparse vectors have no form as text in a cell. Read the file with `spark.read.format(\"libsvm\")`."),
          new ModelRefusal(
              List.of(LIBSVM),
              List.of(ModelWay.TEXT),
              List.of(ModelExit.TRANSFORM, ModelExit.SQL),
              "but the model takes vectors",
              "Only a dense list of numbers is read from text."),
          new ModelRefusal(
              List.of(ModelInput.PICTURES),
              ANY_WAY,
              List.of(ModelExit.SPLIT),
              "cannot be split",
              "Their network here has a projection, which no worker can take a share of."),
          new ModelRefusal(
              List.of(ModelInput.TABLE, ModelInput.TABLE_REGRESSION, ModelInput.CODES, LIBSVM),
              ANY_WAY,
              List.of(ModelExit.IMPORT),
              "has no layer for Gather",
              "Bins and vocabularies are no layers. Keep the model's own folder."),
          new ModelRefusal(
              List.of(ModelInput.WORDS, ModelInput.WORDS_REGRESSION),
              ANY_WAY,
              List.of(ModelExit.IMPORT),
              "takes 2 inputs",
              "An imported network takes dense rows."),
          new ModelRefusal(
              List.of(ModelInput.WORDS, ModelInput.WORDS_REGRESSION),
              ANY_WAY,
              List.of(ModelExit.ONNX_COLUMNS),
              "Column 'review' holds words",
              "ONNX cannot cut up or hash text as Auxin does."),
          new ModelRefusal(
              List.of(ModelInput.IMAGES, ModelInput.PICTURES, LIBSVM),
              ANY_WAY,
              List.of(ModelExit.EXPLAIN),
              "gives each column a share",
              "Pixels, and thousands of features without names, are no columns."),
          new ModelRefusal(
              List.of(ModelInput.VECTORS, ModelInput.IMAGES, ModelInput.PICTURES, LIBSVM),
              List.of(ModelWay.FILE, ModelWay.TYPED),
              List.of(ModelExit.ONNX_COLUMNS),
              "trained on a table's columns",
              "The plain export takes these rows."),
          new ModelRefusal(
              List.of(ModelInput.TABLE),
              ANY_WAY,
              List.of(ModelExit.ONNX_COLUMNS),
              "the name of one of the file's outputs",
              "This table has a feature named `label`, and an ONNX file uses a name once."));

  static Optional<ModelRefusal> ofTraining(ModelInput input, ModelWay way) {
    return ALL.stream().filter(row -> row.covers(input, way) && row.exits.isEmpty()).findFirst();
  }

  static Optional<ModelRefusal> of(ModelInput input, ModelWay way, ModelExit exit) {
    return ALL.stream()
        .filter(row -> row.covers(input, way) && row.exits.contains(exit))
        .findFirst();
  }

  /** The row as docs/inputs-and-exits.md shows it. */
  String markdown() {
    return String.join(
            " | ",
            "| " + titles(inputs, ModelInput.values().length, input -> input.title),
            titles(ways, ANY_WAY.size(), way -> way.title),
            exits.isEmpty()
                ? "training"
                : titles(exits, ModelExit.values().length, exit -> exit.title),
            "\"" + message + "\"",
            reason)
        + " |";
  }

  private boolean covers(ModelInput input, ModelWay way) {
    return inputs.contains(input) && ways.contains(way);
  }

  private static <T> String titles(List<T> items, int all, Function<T, String> title) {
    return items.size() == all
        ? "any"
        : items.stream().map(title).collect(Collectors.joining("; "));
  }
}
