package org.auxin.search.join;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;

/** The record of a search, an index or a deduplication, for its messages and its report. */
public final class SearchMetrics {
  /** The phase whose time depends on the recall. */
  public static final String SEARCH = "search";

  /** The evidence for the recall. */
  public enum Basis {
    /** Every pair was compared. */
    EXACT,
    /** Sample queries that tuning did not see were checked against the whole base. */
    MEASURED,
    /** The queries were checked against a wider search, with an allowance for what lies beyond. */
    ESTIMATED,
    /** The queries are like the rows that an index was tuned on when it was built. */
    REMEMBERED,
    /** Only copies were sought, and those share a cell. */
    COPIES
  }

  /** Settings and sizes by name, in the order in which a report shows them. */
  public final Map<String, String> facts = new LinkedHashMap<>();

  public final Map<String, Double> seconds = new LinkedHashMap<>();
  public final List<String> warnings = new ArrayList<>();
  public Basis basis = Basis.EXACT;
  public RecallTuner.Point chosen = RecallTuner.Point.EXACT;

  /** The recall that other settings would have given. It is worked out only for a report. */
  public Supplier<List<RecallTuner.Point>> curve = List::of;

  /** The share of the true neighbours that the index's codes can find; 1 for whole vectors. */
  public double codeRecall = 1;

  public long queries;
  public long[] cellSizes = new long[0];

  /** The number of groups of duplicates of each size, from 2 on. */
  public SortedMap<Long, Long> groupSizes = new TreeMap<>();

  /** The rows that a search for duplicates kept because they have nothing to compare. */
  public long blankRows;

  /** Whether the search's caches and shuffles have been released. */
  public boolean closed;

  public double recall() {
    return chosen.recall() * codeRecall;
  }

  public double totalSeconds() {
    return seconds.values().stream().mapToDouble(Double::doubleValue).sum();
  }

  public long groups() {
    return groupSizes.values().stream().mapToLong(Long::longValue).sum();
  }

  /** The rows that are not the first of their group. */
  public long duplicates() {
    return groupSizes.entrySet().stream().mapToLong(e -> (e.getKey() - 1) * e.getValue()).sum();
  }

  /** The recall and how it is known, as a sentence. */
  public String recallSentence() {
    if (basis == Basis.EXACT && codeRecall == 1) {
      return "Recall 1: the search was exact.";
    }
    String how =
        codeRecall < 1
            ? String.format(
                Locale.ROOT,
                "estimated as %.3f for the cells times %.3f for the codes",
                chosen.recall(),
                codeRecall)
            : switch (basis) {
              case EXACT, MEASURED -> "measured on sample rows that tuning did not see";
              case ESTIMATED -> "estimated against a search of many more cells";
              case REMEMBERED -> "measured on rows of the index, which these queries are like";
              case COPIES ->
                  "for identical rows; their multiples can be missed at the border of a cell";
            };
    return String.format(Locale.ROOT, "Recall %.3f, %s.", recall(), how);
  }
}
