package org.auxin.table.infer;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.auxin.table.encode.CategoryEncoding;
import org.auxin.table.encode.EmbeddingEncoding;
import org.auxin.table.encode.MissingValuePolicy;
import org.auxin.table.encode.NumberEncoding;
import org.auxin.table.encode.PresenceEncoding;
import org.auxin.table.encode.TableRequest;
import org.auxin.table.encode.WordsEncoding;
import org.auxin.table.parse.CellLocation;
import org.auxin.table.parse.Wording;

/** Chooses the categories of a column of text, or leaves out one whose values hardly repeat. */
final class CategoryRules {
  /** A network gets features for this many of a column's commonest categories. */
  static final int MAX_LEARNT = 1000;

  static final int MIN_COUNT = 3;

  /** A column is left out unless its categories cover this share of its filled rows. */
  private static final double MIN_COVERAGE = 0.25;

  private static final double NEARLY_ALL = 0.9;
  private static final int SENTENCE_SPACES = 5;
  private static final double MIN_REPEATS = 2;

  /** A short text has this many words on average, and each word is in this many different texts. */
  private static final double MIN_WORDS = 1.5;

  private static final double MIN_REUSE = 4;

  private final String name;
  private final ColumnStatistics column;
  private final TableRequest request;
  private final boolean fills;

  /** Whether every value gets a feature, however rare. */
  private final boolean takesAll;

  private final boolean kept;

  /** Whether the column is known to hold categories. */
  private final boolean named;

  CategoryRules(
      String name, ColumnStatistics column, TableRequest request, boolean kept, boolean named) {
    this.named = named;
    this.name = name;
    this.column = column;
    this.request = request;
    this.kept = kept;
    fills = request.missing() == MissingValuePolicy.FILL;
    takesAll =
        column.categorical
            || !request.learns()
            || request.refusesUnseen()
            || column.filled() < KeyRules.MIN_ROWS;
  }

  /** Whether the survey lacks counts that are needed. */
  boolean needsRecount() {
    return !isUnique()
        && !column.categorical
        && (column.overflows() || column.words < column.filled());
  }

  /** The verdict, given how often each value came. */
  ColumnVerdict verdict(Map<String, Long> counts) {
    return verdict(counts, takesAll);
  }

  private ColumnVerdict verdict(Map<String, Long> counts, boolean all) {
    CellLocation any =
        Objects.requireNonNull(
            CellLocation.first(
                column.firstText,
                CellLocation.first(column.firstNumber, column.firstNoValue, 0),
                0));
    if (isUnique()) {
      return unrepeated(any);
    }
    if (all && counts.size() > TableLimits.CATEGORIES) {
      throw any.refuse(
          name,
          "there are more than "
              + TableLimits.CATEGORIES
              + " categories. Group them, or leave the column out with --set input.ignore=NAME.");
    }
    List<Map.Entry<String, Long>> chosen =
        counts.entrySet().stream()
            .filter(
                entry ->
                    !(fills && CategoryEncoding.meansGap(entry.getKey()))
                        && (all || entry.getValue() >= MIN_COUNT))
            .sorted(
                Map.Entry.<String, Long>comparingByValue()
                    .reversed()
                    .thenComparing(Map.Entry.comparingByKey()))
            .limit(all ? TableLimits.CATEGORIES : MAX_LEARNT)
            .toList();
    long gaps =
        column.empties
            + counts.entrySet().stream()
                .filter(entry -> fills && CategoryEncoding.meansGap(entry.getKey()))
                .mapToLong(Map.Entry::getValue)
                .sum();
    long filled = column.filled() + column.noValues + column.empties - gaps;
    long covered = chosen.stream().mapToLong(Map.Entry::getValue).sum();
    boolean repeats = column.distinct.estimate() <= (double) filled / MIN_REPEATS;
    boolean poorlyCovered = (double) covered < NEARLY_ALL * (double) filled;
    // Label means need to tell the rare values apart too, which only their hashes can.
    if (!all
        && hashes()
        && (repeats || named)
        && (named || !areSentences())
        && column.distinct.estimate() > MAX_LEARNT
        && (poorlyCovered || guessesSparse())) {
      return embedding(counts, gaps);
    }
    if (!all && !named && hashes() && areText() && poorlyCovered) {
      return unrepeated(any);
    }
    if (!all && (double) covered < MIN_COVERAGE * (double) filled) {
      return kept ? verdict(counts, true) : unrepeated(any);
    }
    List<String> categories = chosen.stream().map(Map.Entry::getKey).toList();
    String detail = Wording.count(categories.size(), "value") + ": " + Wording.listed(categories);
    if (covered < filled) {
      detail +=
          "; "
              + Wording.count(filled - covered, "row")
              + (categories.size() == MAX_LEARNT
                  ? " of rarer values"
                  : " of values seen under three times")
              + ", with no feature";
    }
    if (gaps > 0) {
      detail += "; " + Wording.count(gaps, "gap") + (fills ? ", as a category" : "");
    }
    return new ColumnVerdict(
        new CategoryEncoding(name, categories, fills && gaps > 0, fills),
        detail,
        mixtureWarning(),
        (double) (filled - covered) / (double) (filled + gaps));
  }

  private ColumnVerdict embedding(Map<String, Long> counts, long gaps) {
    Optional<Set<String>> names =
        Optional.of(counts.keySet())
            .filter(values -> values.size() <= TableLimits.CATEGORIES && request.kinds().guesses());
    return new ColumnVerdict(
        new EmbeddingEncoding(name, gaps > 0).named(names),
        String.format(
            Locale.ROOT,
            "about %,.0f values, each with weights of its own",
            column.distinct.estimate()),
        "");
  }

  private String mixtureWarning() {
    return column.categorical || named || column.numbers <= column.texts || column.firstText == null
        ? ""
        : "Column '"
            + name
            + "' has text like '"
            + column.firstText.text()
            + "' among its numbers, so all of it is read as categories.";
  }

  private boolean hashes() {
    return fills && request.takesSparse();
  }

  private boolean areSentences() {
    return column.spaces >= SENTENCE_SPACES * column.filled();
  }

  /** Whether a guess may make the rows sparse. */
  private boolean guessesSparse() {
    return request.kinds().guesses() && !request.kinds().prefersDense();
  }

  /** Short texts are words if the different texts are made of far fewer different words. */
  private boolean areText() {
    double length = (double) column.textShapes.words / (double) Math.max(1, column.words);
    return areSentences()
        || (guessesSparse()
            && length >= MIN_WORDS
            && column.distinct.estimate() * length
                >= MIN_REUSE * column.textShapes.vocabulary.estimate());
  }

  /** The verdict on a column of text. */
  static ColumnVerdict words(String name, ColumnStatistics column, TableRequest request) {
    return new ColumnVerdict(
        new WordsEncoding(name, column.empties + column.noValues > 0, request.kinds().guesses()),
        "sentences of about "
            + Wording.count(column.spaces / Math.max(1, column.filled()) + 1, "word"),
        "");
  }

  private boolean isUnique() {
    return !kept
        && column.filled() >= KeyRules.MIN_ROWS
        && column.distinct.estimate() > NEARLY_ALL * (double) column.filled();
  }

  private ColumnVerdict unrepeated(CellLocation example) {
    if (!request.learns()) {
      throw example.refuse(
          name,
          "nearly every row has its own text, like '"
              + example.text()
              + "', from which nothing can be learnt. Use --id if it names the rows, "
              + ColumnRules.WAYS);
    }
    // Measurements with a few remarks among them are worth mending rather than losing.
    if (column.numbers - column.wholeNumbers > column.texts && column.firstText != null) {
      throw NumberEncoding.notANumber(
          column.firstText, name, "Write it as a plain number, " + ColumnRules.WAYS);
    }
    long gaps = column.empties + column.noValues;
    if (areText() && hashes()) {
      return words(name, column, request);
    }
    String reason =
        areSentences()
            ? "sentences, whose words are not read"
            : column.distinct.estimate() > 0.5 * (double) column.filled()
                ? "names or keys: few rows share a value"
                : "too many categories: the commonest cover under a quarter of the rows";
    return fills && gaps >= Math.max(MIN_COUNT, column.filled() / 100)
        ? new ColumnVerdict(
            new PresenceEncoding(name),
            "only whether it is filled (" + Wording.count(gaps, "gap") + "); " + reason,
            "")
        : ColumnVerdict.leftOut(reason);
  }
}
