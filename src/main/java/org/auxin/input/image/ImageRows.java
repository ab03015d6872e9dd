package org.auxin.input.image;

import java.util.DoubleSummaryStatistics;
import java.util.Map;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.layer.Shape;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;

/** The columns of images that are read from files, whichever way those hold them. */
final class ImageRows {
  private ImageRows() {}

  /**
   * The spec of the rows, with a description if a model is to learn from them.
   *
   * @param classes the rows of each label; none if there are no labels
   */
  static InputSpec spec(
      Shape shape, long rows, String label, Map<String, Long> classes, ReadOptions options) {
    InputSpec spec = ImageSize.spec(shape);
    if (!options.tableRequest().learns()) {
      return spec;
    }
    DataDescription description = new DataDescription(rows);
    description.addColumn(Columns.FEATURES, "image", shape.toString());
    if (!classes.isEmpty() && options.hasNumericLabel()) {
      DoubleSummaryStatistics range =
          classes.keySet().stream().mapToDouble(Double::parseDouble).summaryStatistics();
      description.regress(label, range.getMin(), range.getMax());
    } else if (!classes.isEmpty()) {
      description.classify(label, classes);
    }
    return spec.withDescription(description);
  }

  /** A label in the type of its column. */
  static @Nullable Object label(@Nullable String text, boolean numeric) {
    return text != null && numeric ? Double.valueOf(text) : text;
  }

  static UserException noNeighbours(String source) {
    return UserException.of(
        "%s holds images, and no lists of neighbours. Name the file of true neighbours.", source);
  }
}
