package org.auxin.table.infer;

import java.io.Serializable;
import org.auxin.math.QuantileSummary;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.DurationText;
import org.auxin.table.parse.ListText;
import org.auxin.table.parse.Measurement;
import org.auxin.table.parse.Words;
import org.jspecify.annotations.Nullable;

/**
 * What a column's texts are, beyond words to be counted: lists, lengths of time, or numbers of one
 * unit. A shape is ruled out by the first text that lacks it, and costs nothing from then on.
 */
final class TextShapes implements Serializable {
  private static final int CAPACITY = 256;

  /** Only shorter texts have their words sampled, since longer ones are sentences anyway. */
  private static final int LONGEST_TITLE = 120;

  boolean lists = true;

  /** The seconds of each text; null once one is no length of time. */
  @Nullable QuantileSummary durations = new QuantileSummary(CAPACITY);

  /** The value of each text; null once one is no number of the same unit as the others. */
  @Nullable QuantileSummary measures = new QuantileSummary(CAPACITY);

  @Nullable String unit;

  /** The different words of the short texts, and how many words those have in all. */
  final DistinctSample vocabulary = new DistinctSample(CAPACITY);

  long words;

  void add(String text, DecimalMark mark, boolean isWords) {
    lists = lists && ListText.marks(text);
    if (durations != null) {
      double seconds = DurationText.seconds(text);
      durations.add(seconds);
      durations = Double.isNaN(seconds) ? null : durations;
    }
    Measurement measured = measures == null ? null : Measurement.of(text, mark);
    if (measures != null && measured != null && (unit == null || unit.equals(measured.unit()))) {
      unit = measured.unit();
      measures.add(measured.value());
    } else {
      measures = null;
    }
    // What Spark prints for a sparse vector, as in (9,[2],[0.5]), has no words.
    if (isWords
        && text.length() <= LONGEST_TITLE
        && !(text.startsWith("(") && text.endsWith("])"))) {
      Words.hashes(
          text,
          hash -> {
            words++;
            vocabulary.add((double) hash);
          });
    }
  }

  /** Adds another part's findings, in any order. */
  void merge(TextShapes other) {
    lists &= other.lists;
    durations =
        durations == null || other.durations == null ? null : durations.merge(other.durations);
    boolean alike = unit == null || other.unit == null || unit.equals(other.unit);
    measures =
        measures == null || other.measures == null || !alike
            ? null
            : measures.merge(other.measures);
    unit = unit == null ? other.unit : unit;
    vocabulary.merge(other.vocabulary);
    words += other.words;
  }
}
