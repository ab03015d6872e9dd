package org.auxin.table;

import java.util.regex.Pattern;
import org.auxin.error.UserException;
import org.auxin.table.TableLayout.Feature;

/** Decides from a survey what each feature column is, and refuses what it would have to guess. */
final class ColumnRules {
  /** With fewer rows, a real category may well occur only once. */
  private static final int ROWS_TO_SUSPECT_IDS = 20;

  /** $1,200, 12 % and (3.5): quantities that one-hot encoding would silently ruin. */
  private static final Pattern DRESSED_NUMBER =
      Pattern.compile(
          "[-+(]?\\p{Sc} ?-?[\\d.,]+\\)?|[-+]?[\\d., ]+[%\\p{Sc}]|\\([\\d.,]+\\)|'-?[\\d.,]+|=\"[\\d.,]+\"");

  private ColumnRules() {}

  /** The layout of the model if there is one, checked against the rows; else a new one. */
  static TableLayout layout(ColumnChoice choice, TableStatistics survey, String file) {
    TableLayout trained = choice.request.trained();
    MissingValuePolicy missing = choice.request.missing();
    Feature[] features = new Feature[choice.features.size()];
    long width = 0;
    for (int i = 0; i < features.length; i++) {
      String name = choice.features.get(i);
      ColumnStatistics column = survey.columns[Cells.FIRST_FEATURE + i];
      features[i] =
          trained == null ? feature(name, column, choice.text.contains(name)) : trained.features[i];
      boolean numeric = features[i].categories == null;
      if (numeric) {
        requireNumbers(name, column, "The model takes numbers here: mend the cell.");
      }
      CellLocation gap = column.firstMissing(numeric);
      if (gap != null && missing == MissingValuePolicy.REFUSE) {
        throw gap.refuse(
            name,
            describeGap(gap) + ". Fill it in, or choose --set input.missing=mean, zero or drop.");
      }
      width += features[i].width();
    }
    if (width > TableLimits.DENSE_WIDTH) {
      throw UserException.of(
          "%s has %d features after one-hot encoding; the limit is %d. Leave text columns out"
              + " with --set input.ignore=NAME.",
          file, width, TableLimits.DENSE_WIDTH);
    }
    return trained != null
        ? trained
        : new TableLayout(
            features, choice.columns.toArray(String[]::new), choice.header, choice.label, missing);
  }

  static String describeGap(CellLocation gap) {
    return gap.text.isEmpty() ? "the cell is empty" : "'" + gap.text + "' is a missing value";
  }

  static void requireNumbers(String name, ColumnStatistics column, String remedy) {
    CellLocation text = column.firstText;
    if (text != null) {
      throw text.refuse(
          name,
          DecimalMark.isNumber(text.text)
              ? "'"
                  + text.text
                  + "' has another decimal mark than expected. Write all numbers one"
                  + " way, and name it with --set input.decimal=point or comma."
              : "'" + text.text + "' is not a number. " + remedy);
    }
    CellLocation infinite = column.firstInfinite;
    if (infinite != null) {
      throw infinite.refuse(
          name,
          "'" + infinite.text + "' is not a finite 32-bit number. Replace it or remove the row.");
    }
  }

  private static Feature feature(String name, ColumnStatistics column, boolean declaredText) {
    String ways =
        "use --set input.text=NAME if the column holds categories, or --set input.ignore=NAME to"
            + " leave it out.";
    CellLocation text = column.firstText;
    if (declaredText ? column.values.isEmpty() : text == null) {
      float mean = (float) (column.sum / (double) Math.max(1, column.numbers));
      return new Feature(name, null, mean);
    }
    if (!declaredText && text != null) {
      CellLocation number = column.firstNumber;
      if (number != null && column.numbers < column.texts && !looksNumeric(text.text)) {
        throw number.refuse(
            name, "'" + number.text + "' is a number among text. Mend the cell, " + ways);
      }
      if (number != null || looksNumeric(text.text)) {
        requireNumbers(name, column, "Write it as a plain number, " + ways);
      }
      if (column.texts >= ROWS_TO_SUSPECT_IDS
          && column.values.size() > 0.9 * (double) column.texts) {
        throw text.refuse(
            name,
            "nearly every row has its own text, like '"
                + text.text
                + "', from which nothing can"
                + " be learnt. Use --id if it names the rows, "
                + ways);
      }
    }
    CellLocation any = text != null ? text : column.firstNumber;
    if (column.overflows() && any != null) {
      throw any.refuse(
          name,
          "there are more than "
              + TableLimits.CATEGORIES
              + " categories. Group them, or leave the"
              + " column out with --id or --set input.ignore=NAME.");
    }
    return new Feature(name, column.values.keySet().stream().sorted().toArray(String[]::new), 0);
  }

  private static boolean looksNumeric(String text) {
    return DecimalMark.isNumber(text) || DRESSED_NUMBER.matcher(text).matches();
  }
}
