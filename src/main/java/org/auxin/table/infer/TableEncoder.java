package org.auxin.table.infer;

import java.io.Serializable;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.auxin.table.encode.CategoryEncoding;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.ExtraColumn;
import org.auxin.table.encode.Featurizer;
import org.auxin.table.encode.MissingValuePolicy;
import org.auxin.table.encode.NumberEncoding;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.encode.TableRequest;
import org.auxin.table.parse.CellLocation;
import org.auxin.table.parse.CellText;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.jspecify.annotations.Nullable;

/** Turns rows into ids, labels and vectors. Making one checks the whole table, by its survey. */
public final class TableEncoder implements Serializable {

  private final @Nullable TableLayout layout;
  private final @Nullable Featurizer features;
  private final DataDescription description;
  private final @Nullable String weightColumn;
  private final @Nullable String siteColumn;
  private final List<ExtraColumn> extras;
  private final int firstExtra;
  private final boolean dropsRows;
  private final boolean hasIds;
  private final boolean textIds;
  private final boolean requiresLabel;
  private final boolean numericLabel;
  private final boolean labelsAreNumbers;
  private final ClassNames classes;

  /** For a file whose features are in one vector. */
  public TableEncoder(ColumnChoice choice, TableStatistics survey, String file) {
    this(choice, survey, file, (cells, limit) -> List.of());
  }

  public TableEncoder(ColumnChoice choice, TableStatistics survey, String file, Recount recount) {
    TableRequest request = choice.request;
    description = new DataDescription(survey.rows);
    String id = request.id();
    weightColumn = choice.weighted ? request.weight() : null;
    siteColumn = choice.sited ? request.site() : null;
    extras = request.extras();
    firstExtra = choice.cells() - extras.size();
    dropsRows = request.missing() == MissingValuePolicy.DROP;
    hasIds = id != null;
    textIds = survey.textIds;
    CellLocation noId = survey.columns[Cells.ID].firstEmpty;
    if (id != null && noId != null) {
      throw noId.refuse(id, "the id is empty. Give every row one.");
    }
    TableRules rules = new TableRules(choice, survey, description);
    layout = choice.features.isEmpty() ? null : rules.layout(file, recount);
    features = layout == null ? null : rules.encoder();
    choice.leftOut.forEach(description::leaveOut);
    choice.partial.forEach(
        (column, lacking) ->
            description.warn(
                lacking + " has no column '" + column + "', so its rows have gaps there."));
    requiresLabel = request.requiresLabel();
    numericLabel = request.numericLabel();
    ColumnStatistics labels = survey.columns[Cells.LABEL];
    // A model with text classes may meet a file in which every label happens to be "none".
    boolean textClasses = request.forModel() && !numericLabel && request.trainedClasses().isEmpty();
    labelsAreNumbers = labels.texts == 0 && !(textClasses && labels.numbers == 0);
    checkLabels(request, labels);
    classes = new ClassNames(request.trainedClasses());
    classes.add(labels);
    if (!labels.values.isEmpty() || labels.numbers > 0) {
      describeLabels(request, Objects.toString(choice.label, "the first field"), labels, file);
    }
  }

  /** The description of the rows, with warnings that the user should see. */
  public DataDescription description() {
    return description;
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
    String name = className(row.values()[Cells.LABEL]);
    return numericLabel && name != null ? Double.valueOf(row.numberAt(Cells.LABEL)) : name;
  }

  /** The one spelling of a label's class, or null if the cell is a gap. */
  public @Nullable String className(String cell) {
    return cell.isEmpty() || (labelsAreNumbers && DecimalMark.meansNoValue(cell))
        ? null
        : classes.ofCell(cell);
  }

  public boolean hasWeights() {
    return weightColumn != null;
  }

  /** The row's weight, which must be a number of 0 or more. */
  public double weight(Cells row) {
    double weight = row.numberAt(Cells.WEIGHT);
    if (!(weight >= 0 && Double.isFinite(weight))) {
      throw row.locate(Cells.WEIGHT)
          .refuse(
              Objects.requireNonNull(weightColumn),
              "a weight must be a number of 0 or more. Mend the cell, or leave out --weight.");
    }
    return weight;
  }

  public boolean hasSites() {
    return siteColumn != null;
  }

  /** The name of the row's site, which it must have. */
  public String site(Cells row) {
    String site = row.values()[Cells.SITE].strip();
    if (site.isEmpty()) {
      throw row.locate(Cells.SITE)
          .refuse(
              Objects.requireNonNull(siteColumn),
              "the row has no site. Give it one, or leave out --site.");
    }
    return site;
  }

  /** Whether the row lacks a label that it must have; unless rows are dropped, none does. */
  public boolean lacksLabel(Cells row) {
    return (requiresLabel && label(row) == null)
        || (dropsRows
            && IntStream.range(0, extras.size())
                .anyMatch(
                    i ->
                        extras.get(i).role() == ExtraColumn.Role.LABEL
                            && isNoLabel(row.values()[firstExtra + i])));
  }

  public List<ExtraColumn> extras() {
    return extras;
  }

  /**
   * The value of an extra column: text, or for a label to regress on a Double. A label is checked.
   */
  public Object extra(Cells row, int place) {
    int cell = firstExtra + place;
    String text = CellText.clean(row.values()[cell]);
    ExtraColumn column = extras.get(place);
    if (column.role() != ExtraColumn.Role.LABEL) {
      return text;
    }
    if (isNoLabel(text)) {
      CellLocation gap = row.locate(cell);
      throw gap.refuse(
          column.name(),
          gap.asGap() + ", so the row has no label. Give it one, or use --set input.missing=drop.");
    }
    if (numericLabel && !Double.isFinite(row.numberAt(cell))) {
      throw NumberEncoding.notANumber(
          row.locate(cell),
          column.name(),
          "Regression needs numbers: mend the cell, or use --task classify.");
    }
    return numericLabel ? (Object) row.numberAt(cell) : CellText.plainWholeNumber(text);
  }

  private static boolean isNoLabel(String text) {
    return text.isBlank() || CategoryEncoding.meansGap(text);
  }

  /** The encoder of a table whose features are its columns. */
  public Featurizer features() {
    return Objects.requireNonNull(features);
  }

  private void describeLabels(
      TableRequest request, String name, ColumnStatistics labels, String file) {
    if (numericLabel) {
      if (labels.numbers > 0) {
        description.regress(name, labels.quantiles.quantile(0), labels.quantiles.quantile(1));
      }
      return;
    }
    Map<String, Long> counts = new LinkedHashMap<>(labels.values);
    counts.keySet().removeIf(cell -> labelsAreNumbers && DecimalMark.meansNoValue(cell));
    if (!request.learns() && !request.knownClasses().isEmpty()) {
      classes.match(counts.keySet(), request.knownClasses(), file, description);
    }
    if (request.describes()) {
      Map<String, Long> ofClasses = new HashMap<>();
      counts.forEach((cell, count) -> ofClasses.merge(classes.ofCell(cell), count, Long::sum));
      description.classify(name, ofClasses);
    }
  }

  private void checkLabels(TableRequest request, ColumnStatistics labels) {
    String name = request.labelName();
    if (request.numericLabel()) {
      ColumnChecks.requireNumbers(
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
          gap.asGap() + ", so the row has no label. Give it one, or use --set input.missing=drop.");
    }
  }
}
