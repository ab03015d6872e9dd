package org.auxin.suite;

import java.util.List;

/** The ways out of a model. Each gives predictions, which must be those of the model itself. */
enum ModelExit {
  TRANSFORM("`transform`", ModelExits::transform, ModelWay.TEXT, ModelWay.TYPED),
  PREDICT("`auxin predict`", ModelExits::predict, ModelWay.FILE),
  SQL("SQL", ModelExits::sql, ModelWay.TEXT, ModelWay.TYPED),
  PREDICTOR("the Spark-free predictor", ModelExits::predictor, ModelWay.TYPED),
  COMPARE("`auxin compare`", ModelExits::compare),
  ONNX("ONNX", ModelExits::onnx),
  ONNX_COLUMNS("ONNX of raw columns", ColumnsExit::predictions),
  EXPLAIN("explanations", ExplanationExit::predictions, ModelWay.FILE, ModelWay.TYPED),
  IMPORT("`auxin import`", ModelExits::imported),
  ENCODE("embeddings", EmbeddingExit::embeddings, ModelWay.FILE, ModelWay.TYPED),
  MERGE("merge", ModelExits::merge),
  ROUND("a round between sites", ModelExits::round),
  SPLIT("split", ModelExits::split),
  SAVE_AND_LOAD("save and load", ModelExits::saveAndLoad),
  RESUME("resume", ModelExits::resume);

  /** Takes a model through an exit, with the rows in the form of one way. */
  interface Route {
    double[][] predictions(ModelCase trained, ModelWay rows) throws Exception;
  }

  final String title;
  final Route route;
  private final List<ModelWay> takes;

  ModelExit(String title, Route route, ModelWay... takes) {
    this.title = title;
    this.route = route;
    this.takes = List.of(takes);
  }

  /** The forms of rows to give a model from this way: all that the exit takes, or else its own. */
  List<ModelWay> rowsFor(ModelWay trained) {
    return takes.isEmpty() ? List.of(trained) : takes;
  }
}
