package org.auxin.table;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.table.TableLayout.Feature;
import org.jspecify.annotations.Nullable;

/** Turns rows into ids, labels and vectors. Making one checks the whole table, by its survey. */
public final class TableEncoder implements Serializable {
  private static final long serialVersionUID = 1L;

  private final @Nullable TableLayout layout;
  private final int width;
  private final MissingValuePolicy missing;
  private final boolean refusesUnseen;
  private final boolean hasIds;
  private final boolean textIds;
  private final boolean requiresLabel;
  private final boolean numericLabel;
  private final boolean labelsAreNumbers;
  private final ClassNames classes;

  public TableEncoder(ColumnChoice choice, TableStatistics survey, String file) {
    TableRequest request = choice.request;
    missing = request.missing();
    refusesUnseen = request.refusesUnseen();
    String id = request.id();
    hasIds = id != null;
    textIds = survey.textIds;
    CellLocation noId = survey.columns[Cells.ID].firstEmpty;
    if (id != null && noId != null) {
      throw noId.refuse(id, "the id is empty. Give every row one, or leave out --id.");
    }
    layout = choice.features.isEmpty() ? null : ColumnRules.layout(choice, survey, file);
    width = layout == null ? 0 : layout.width();
    requiresLabel = request.requiresLabel();
    numericLabel = request.numericLabel();
    ColumnStatistics labels = survey.columns[Cells.LABEL];
    // A model with text classes may meet a file in which every label happens to be "none".
    boolean textClasses = request.forModel() && !numericLabel && request.trainedClasses().isEmpty();
    labelsAreNumbers = labels.texts == 0 && !(textClasses && labels.numbers == 0);
    checkLabels(request, labels);
    classes = new ClassNames(request.trainedClasses());
    classes.add(labels);
  }

  /** The feature columns, or null if the features come in a vector. */
  public @Nullable TableLayout layout() {
    return layout;
  }

  public ClassNames classes() {
    return classes;
  }

  public boolean hasTextIds() {
    return textIds;
  }

  /** A Long or a String. */
  public Object id(Cells row, long position) {
    if (!hasIds) {
      return position;
    }
    String id = row.values()[Cells.ID];
    return textIds ? id : Long.valueOf(id);
  }

  /** A String or a Double, or null if the row has no label. */
  public @Nullable Object label(Cells row) {
    String cell = row.values()[Cells.LABEL];
    if (cell.isEmpty() || (labelsAreNumbers && DecimalMark.meansNoValue(cell))) {
      return null;
    }
    return numericLabel ? Double.valueOf(row.mark().parse(cell)) : classes.ofCell(cell);
  }

  /** Whether the row lacks a label that it must have; unless rows are dropped, none does. */
  public boolean lacksLabel(Cells row) {
    return requiresLabel && label(row) == null;
  }

  /** The row's vector, or null if the row is to be dropped. */
  public float @Nullable [] features(Cells row) {
    float[] vector = new float[width];
    int at = 0;
    int index = Cells.FIRST_FEATURE;
    for (Feature feature : layout == null ? new Feature[0] : layout.features) {
      String cell = row.values()[index++];
      String[] categories = feature.categories;
      double value = categories == null ? row.mark().parse(cell) : 0;
      if (cell.isEmpty() || Double.isNaN(value)) {
        if (missing == MissingValuePolicy.DROP) {
          return null;
        }
        vector[at] = missing == MissingValuePolicy.MEAN ? (float) feature.fill : 0;
      } else if (categories == null) {
        vector[at] = (float) value;
      } else {
        int category = category(categories, cell);
        if (category >= 0) {
          vector[at + category] = 1;
        } else if (refusesUnseen) {
          throw new CellLocation(row, cell)
              .refuse(
                  feature.name,
                  "the model has not seen '"
                      + cell
                      + "'. Mend the cell, or use --set"
                      + " input.unseen=zero.");
        }
      }
      at += feature.width();
    }
    return vector;
  }

  /** The category spelt this way, or else the only one that differs from it in case alone. */
  private static int category(String[] categories, String cell) {
    int found = Arrays.binarySearch(categories, cell);
    if (found >= 0) {
      return found;
    }
    for (int i = 0; i < categories.length; i++) {
      if (categories[i].equalsIgnoreCase(cell)) {
        if (found >= 0) {
          return -1;
        }
        found = i;
      }
    }
    return found;
  }

  private void checkLabels(TableRequest request, ColumnStatistics labels) {
    String name = request.labelName();
    if (request.numericLabel()) {
      ColumnRules.requireNumbers(
          name, labels, "Regression needs numbers: mend the cell, or use --task classify.");
    }
    CellLocation any = labels.firstNumber != null ? labels.firstNumber : labels.firstText;
    if (!request.numericLabel() && labels.overflows() && any != null) {
      throw any.refuse(
          name,
          "there are more than "
              + TableLimits.CLASSES
              + " classes. Use --task regress if the label is"
              + " a quantity, or name another column with --label.");
    }
    CellLocation gap = labels.firstMissing(labelsAreNumbers);
    if (gap != null && request.requiresLabel() && request.missing() != MissingValuePolicy.DROP) {
      throw gap.refuse(
          name,
          ColumnRules.describeGap(gap)
              + ", so the row has no label. Give it one, or use --set input.missing=drop.");
    }
  }
}
