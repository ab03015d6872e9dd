package org.auxin.table.infer;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.auxin.config.FlagSpelling;
import org.auxin.error.UserException;
import org.auxin.table.encode.CodeEncoding;
import org.auxin.table.encode.ColumnEncoding;
import org.auxin.table.encode.ColumnKind;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.Featurizer;
import org.auxin.table.encode.MissingValuePolicy;
import org.auxin.table.encode.NumberEncoding;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.encode.TableRequest;
import org.auxin.table.parse.CellLocation;
import org.auxin.table.parse.Cells;

/**
 * Makes the encoding of a table from its survey: a model's, checked against the rows, or a new one.
 */
final class TableRules {
  private final ColumnChoice choice;
  private final TableStatistics survey;
  private final TableRequest request;
  private final DataDescription description;
  private final List<ColumnEncoding> encodings = new ArrayList<>();
  private final List<Integer> cells = new ArrayList<>();

  /** The findings go into the description. */
  TableRules(ColumnChoice choice, TableStatistics survey, DataDescription description) {
    this.choice = choice;
    this.survey = survey;
    this.description = description;
    request = choice.request;
  }

  TableLayout layout(String file, Recount recount) {
    TableLayout trained = request.trained();
    if (trained != null && request.grows()) {
      return grown(trained);
    }
    if (trained != null) {
      for (int i = 0; i < trained.features.length; i++) {
        use(i, ColumnChecks.checked(trained.features[i], column(i), request));
      }
      TableDrift.warnings(choice, survey, file).forEach(description::warn);
      return trained;
    }
    ColumnVerdict[] verdicts = verdicts(recount, false);
    if (Arrays.stream(verdicts).allMatch(verdict -> verdict.encoding() == null)) {
      verdicts = lastResort(file, verdicts, recount);
    }
    Map<String, Double> rareShares = new LinkedHashMap<>();
    for (int i = 0; i < verdicts.length; i++) {
      ColumnEncoding encoding = verdicts[i].encoding();
      if (encoding == null) {
        description.leaveOut(choice.features.get(i), verdicts[i].detail());
      } else {
        use(i, encoding);
        description.addColumn(encoding.name, encoding.kind().word(), verdicts[i].detail());
        warnOfLeak(i, encoding.name);
        if (verdicts[i].rareShare() > 0) {
          rareShares.put(encoding.name, verdicts[i].rareShare());
        }
      }
      description.warn(verdicts[i].warning());
    }
    if (request.learns()) {
      warnOfOddRow();
    }
    long width = encodings.stream().mapToLong(ColumnEncoding::width).sum();
    if (width > TableLimits.DENSE_WIDTH) {
      throw UserException.of(
          "%s has %d features after one-hot encoding; the limit is %d. Leave text columns out with --set input.ignore=NAME.",
          file, width, TableLimits.DENSE_WIDTH);
    }
    if (encodings.stream().mapToLong(ColumnEncoding::slots).sum() > TableLimits.HASHED_WIDTH) {
      throw UserException.of(
          "%s has too many columns of sentences or of very many categories; the limit is about 120. Leave some out with --set input.ignore=NAME.",
          file);
    }
    return new TableLayout(
        encodings.toArray(ColumnEncoding[]::new),
        choice.columns.toArray(String[]::new),
        choice.header,
        choice.label,
        request.missing(),
        rareShares);
  }

  /** The encoder of the surveyed rows, after {@link #layout}. */
  Featurizer encoder() {
    return new Featurizer(
        encodings.toArray(ColumnEncoding[]::new),
        cells.stream().mapToInt(cell -> cell).toArray(),
        request.missing(),
        request.refusesUnseen() && request.trained() != null);
  }

  /** A model's columns, each of its old kind, with the new categories and gaps of these rows. */
  private TableLayout grown(TableLayout trained) {
    for (int i = 0; i < trained.features.length; i++) {
      ColumnEncoding known = ColumnChecks.checked(trained.features[i], column(i), request);
      use(i, ColumnGrowth.grown(known, column(i), request, description));
    }
    for (String name : choice.unused()) {
      description.leaveOut(name, DataDescription.NOT_IN_START);
    }
    return trained.with(encodings);
  }

  private ColumnVerdict[] verdicts(Recount recount, boolean keepsNumbers) {
    ColumnVerdict[] verdicts = new ColumnVerdict[choice.features.size()];
    Map<Integer, CategoryRules> uncounted = new LinkedHashMap<>();
    Map<Integer, String> reasons = new HashMap<>();
    for (int i = 0; i < verdicts.length; i++) {
      String name = choice.features.get(i);
      boolean kept = choice.kept.contains(name);
      Optional<ColumnVerdict> verdict =
          new ColumnRules(name, column(i), choice, kept || (keepsNumbers && column(i).numbers > 0))
              .verdict();
      Optional<String> codes =
          verdict.filter(this::mayBeCodes).isPresent()
              ? CodeRules.reason(name, column(i), choice.storedAsText.contains(name))
              : Optional.empty();
      CategoryRules categories =
          new CategoryRules(
              name, column(i), request, kept && codes.isEmpty(), choice.categorical.contains(name));
      if (codes.isPresent()) {
        verdicts[i] = verdict.orElseThrow();
        reasons.put(i, codes.get());
        uncounted.put(i, categories);
      } else if (verdict.isPresent()) {
        verdicts[i] = verdict.get();
      } else if (categories.needsRecount()) {
        uncounted.put(i, categories);
      } else {
        verdicts[i] = categories.verdict(column(i).values);
      }
    }
    if (!uncounted.isEmpty()) {
      int[] places = uncounted.keySet().stream().mapToInt(i -> Cells.FIRST_FEATURE + i).toArray();
      Iterator<Map<String, Long>> counts =
          recount.commonest(places, TableLimits.CATEGORIES + 1).iterator();
      for (Map.Entry<Integer, CategoryRules> column : uncounted.entrySet()) {
        int i = column.getKey();
        ColumnVerdict categories = column.getValue().verdict(counts.next());
        String reason = reasons.get(i);
        verdicts[i] = reason == null ? categories : asCodes(verdicts[i], categories, reason);
      }
    }
    return verdicts;
  }

  private boolean mayBeCodes(ColumnVerdict verdict) {
    return verdict.encoding() instanceof NumberEncoding
        && request.learns()
        && request.kinds().guesses()
        && request.missing() == MissingValuePolicy.FILL;
  }

  /**
   * A number that is a category too, unless its values are too rare for that, or would make
   * unwanted sparse rows.
   */
  private ColumnVerdict asCodes(ColumnVerdict number, ColumnVerdict categories, String reason) {
    ColumnEncoding value = Objects.requireNonNull(number.encoding());
    ColumnEncoding codes = categories.encoding();
    if (codes == null
        || codes.kind() == ColumnKind.PRESENCE
        || (codes.slots() > 0 && request.kinds().prefersDense())) {
      return number;
    }
    return new ColumnVerdict(
        new CodeEncoding(value.fills()[0], value.flagsGaps, codes),
        number.detail() + "; categories too, since " + reason + ": " + categories.detail(),
        "",
        categories.rareShare());
  }

  /** Numbers that look like keys are features after all if the table has nothing else. */
  private ColumnVerdict[] lastResort(String file, ColumnVerdict[] first, Recount recount) {
    ColumnVerdict[] verdicts = verdicts(recount, true);
    if (Arrays.stream(verdicts).allMatch(verdict -> verdict.encoding() == null)) {
      throw new NoFeaturesException(
          UserException.of(
              "%s has no column to learn from. Column '%s' is left out (%s)%s. Add columns, or keep one with --set input.keep=NAME.",
              file,
              choice.features.get(0),
              first[0].detail(),
              first.length > 1 ? ", and so are the others" : ""));
    }
    description.warn(
        "The only features look like row numbers or keys. The model may learn nothing that holds for other rows.");
    return verdicts;
  }

  private void use(int feature, ColumnEncoding encoding) {
    CellLocation gap = ColumnChecks.firstGap(encoding, column(feature));
    if (gap != null && request.missing() == MissingValuePolicy.REFUSE) {
      throw Featurizer.refuseGap(gap, encoding.name);
    }
    encodings.add(encoding);
    cells.add(Cells.FIRST_FEATURE + feature);
  }

  /** A row of totals shows in many columns, and is named once. */
  private void warnOfOddRow() {
    Optional<String> ofLabel =
        request.numericLabel()
            ? OddRows.warning(request.labelName(), survey.columns[Cells.LABEL], true)
            : Optional.empty();
    ofLabel
        .or(
            () ->
                IntStream.range(0, choice.features.size())
                    .boxed()
                    .flatMap(
                        i -> OddRows.warning(choice.features.get(i), column(i), false).stream())
                    .findFirst())
        .ifPresent(description::warn);
  }

  private void warnOfLeak(int feature, String name) {
    if (survey.leaks.length > 0 && survey.leaks[feature].isFound()) {
      description.warn(
          String.format(
              "Column '%s' gives the label away: its value tells the label of every row. If it was made from the label, or is not known beforehand, leave it out with %s.",
              name, FlagSpelling.set("input.ignore", name)));
    }
  }

  private ColumnStatistics column(int feature) {
    return survey.columns[Cells.FIRST_FEATURE + feature];
  }
}
