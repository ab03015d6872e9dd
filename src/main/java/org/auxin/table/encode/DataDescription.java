package org.auxin.table.encode;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.auxin.table.parse.Amount;
import org.auxin.table.parse.CellText;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.Wording;

/**
 * A description of some data, for the user to check. Models keep it in their layout for the report,
 * so the field names are a stored format.
 */
public final class DataDescription implements Serializable {
  /** The kind of a column that is no feature. */
  public static final String LEFT_OUT = "left out";

  /** Why the column of ids is left out. */
  public static final String NAMES_ROWS = "--id names it";

  /** Why a column is left out of a run that continues a model. */
  public static final String NOT_IN_START = "the model to continue from does not take it";

  private static final int MAX_CLASSES = 1000;
  private static final int CLASSES_SHOWN = 10;

  /** More numbers than this as classes may be a quantity. */
  private static final int MANY_CLASSES = 20;

  /** One column, with its kind and what it holds or why it is left out. */
  public static final class Column implements Serializable {

    public final String name;
    public final String kind;
    public final String detail;

    Column(String name, String kind, String detail) {
      this.name = name;
      this.kind = kind;
      this.detail = detail;
    }

    private boolean isLabel() {
      return detail.equals(ExtraColumn.Role.LABEL.flag + " names it");
    }

    /** Whether the column is left out for what it holds, and not because a setting names it. */
    public boolean isLeftOutUnasked() {
      return kind.equals(LEFT_OUT) && !detail.endsWith(" names it") && !detail.equals(NOT_IN_START);
    }
  }

  private final long rows;
  private String label = "";
  private String task = "";
  private String target = "";

  /** Empty if there are too many to keep. */
  private final ArrayList<String> classes = new ArrayList<>();

  private final ArrayList<Column> columns = new ArrayList<>();
  private final ArrayList<String> warnings = new ArrayList<>();

  public DataDescription(long rows) {
    this.rows = rows;
  }

  public void addColumn(String name, String kind, String detail) {
    columns.add(new Column(name, kind, detail));
  }

  public void addVectors(String name, int width) {
    addColumn(name, ColumnKind.VECTOR.word(), Wording.count(width, "value"));
  }

  public void leaveOut(String name, String reason) {
    addColumn(name, LEFT_OUT, reason);
  }

  /** Adds a warning, unless it is empty. */
  public void warn(String warning) {
    if (!warning.isEmpty()) {
      warnings.add(warning);
    }
  }

  /** Describes a label of classes, given the rows of each. */
  public void classify(String column, Map<String, Long> counts) {
    label = column;
    task = "classify";
    List<String> commonest =
        counts.keySet().stream()
            .sorted(
                Comparator.comparing((String name) -> -counts.getOrDefault(name, 0L))
                    .thenComparing(name -> name))
            .toList();
    classes.addAll(counts.size() <= MAX_CLASSES ? commonest : List.of());
    target =
        Wording.count(counts.size(), "class")
            + ": "
            + commonest.stream()
                .limit(CLASSES_SHOWN)
                .map(
                    name ->
                        String.format(
                            Locale.ROOT, "%s (%,d)", Wording.shortened(name), counts.get(name)))
                .collect(Collectors.joining(", "))
            + (counts.size() > CLASSES_SHOWN ? ", ..." : "");
    if (looksLikeQuantity(counts)) {
      warn(
          String.format(
              Locale.ROOT,
              "The label has %,d different numbers in %,d rows, and each will be a class of its own. If it is a quantity, use --task regress.",
              counts.size(),
              rows));
    }
    List<String> gaps = commonest.stream().filter(CategoryEncoding::meansGap).toList();
    if (!gaps.isEmpty()) {
      warn(
          "The label "
              + Wording.quoted(gaps)
              + " is a class of its own. If it means that a row has no label, remove those rows.");
    }
    Map<String, String> alike = new HashMap<>();
    for (String name : commonest) {
      String other = alike.putIfAbsent(CellText.looseLabel(name), name);
      if (other != null) {
        warn(
            "The labels "
                + Wording.quoted(List.of(other, name))
                + " are two classes. If they mean the same, spell them alike.");
        break;
      }
    }
  }

  /** Describes a label to regress on. */
  public void regress(String column, double least, double greatest) {
    label = column;
    task = "regress";
    target = Wording.number(least) + " to " + Wording.number(greatest);
  }

  public long rows() {
    return rows;
  }

  /** The rows, the label, the task and the classes, each under its name. */
  public Map<String, String> facts() {
    Map<String, String> facts = new LinkedHashMap<>();
    facts.put("rows", String.format(Locale.ROOT, "%,d", rows));
    List<String> labels = labelColumns();
    if (labels.size() > 1) {
      facts.put("labels", labels.size() + ": " + Wording.listed(labels));
      facts.put("task", task + "; " + label + " has " + target);
    } else if (task.isEmpty()) {
      facts.put("label", "none");
    } else {
      facts.put("label", label);
      facts.put("task", task + ", " + target);
    }
    return facts;
  }

  /** The columns that the model predicts. */
  public List<String> labelColumns() {
    return Stream.concat(
            Stream.of(label).filter(name -> !task.isEmpty()),
            columns.stream().filter(Column::isLabel).map(column -> column.name))
        .distinct()
        .toList();
  }

  /** The features in their order, and then the columns that were left out. */
  public List<Column> columns() {
    return columns.stream()
        .filter(column -> !column.isLabel())
        .sorted(Comparator.comparing(column -> column.kind.equals(LEFT_OUT)))
        .toList();
  }

  /** The classes, the commonest first; empty if there are none, or very many. */
  public List<String> classes() {
    return List.copyOf(classes);
  }

  /** The column that named the rows, if one did. */
  public Optional<String> idColumn() {
    return columns.stream()
        .filter(column -> column.detail.equals(NAMES_ROWS))
        .map(column -> column.name)
        .findFirst();
  }

  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  /** Numbered classes come in a run, and each has several rows. */
  private static boolean looksLikeQuantity(Map<String, Long> counts) {
    DoubleSummaryStatistics numbers =
        counts.keySet().stream()
            .mapToDouble(
                name ->
                    DecimalMark.isNumber(name)
                        ? DecimalMark.POINT.parse(name.replace(",", "."))
                        : Amount.valueOf(name, DecimalMark.POINT))
            .filter(Double::isFinite)
            .summaryStatistics();
    double span = numbers.getMax() - numbers.getMin() + 1;
    return counts.size() > MANY_CLASSES
        && counts.keySet().stream().allMatch(NumberEncoding::hasOtherMark)
        && (span != counts.size() || Collections.min(counts.values()) < 3);
  }

  /**
   * The description of the rows of several models, which now take these columns if they take any.
   */
  static DataDescription pooled(List<DataDescription> all, List<ColumnEncoding> features) {
    DataDescription first = all.get(0);
    DataDescription pooled = new DataDescription(all.stream().mapToLong(one -> one.rows).sum());
    pooled.label = first.label;
    pooled.task = first.task;
    all.stream().flatMap(one -> one.classes.stream()).distinct().forEach(pooled.classes::add);
    pooled.target =
        pooled.classes.isEmpty()
            ? Wording.listed(all.stream().map(one -> one.target).distinct().toList())
            : Wording.count(pooled.classes.size(), "class") + ": " + Wording.listed(pooled.classes);
    features.forEach(feature -> pooled.addColumn(feature, ""));
    List<String> names = features.stream().map(feature -> feature.name).toList();
    first.columns.stream()
        .filter(column -> !names.contains(column.name))
        .forEach(pooled.columns::add);
    return pooled;
  }

  /** Describes a column by its encoding, and then by any remarks. */
  public void addColumn(ColumnEncoding column, String remarks) {
    String detail =
        column.oneHot().isPresent()
            ? Wording.count(column.meaning().size(), "value")
                + ": "
                + Wording.listed(column.meaning())
            : "as in earlier training";
    addColumn(column.name, column.kind().word(), detail + remarks);
  }
}
