package org.auxin.table;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a job wants from a table. Columns are named as the user typed them.
 *
 * @param trained the columns of the model that the rows are for, if it was trained on a table
 * @param forModel whether a model exists, so that columns named for training may be absent now
 * @param trainedClasses how that model spells its classes, if they are numbers
 */
public record TableRequest(
    @Nullable String id,
    @Nullable String label,
    boolean wantsLabel,
    boolean requiresLabel,
    boolean numericLabel,
    List<String> ignored,
    List<String> text,
    @Nullable MissingValuePolicy chosenMissing,
    boolean refusesUnseen,
    @Nullable TableLayout trained,
    boolean forModel,
    List<String> trainedClasses) {

  /** A model goes on filling as its training did, but never drops rows unless asked again. */
  MissingValuePolicy missing() {
    if (chosenMissing != null) {
      return chosenMissing;
    }
    return trained == null || trained.missing == MissingValuePolicy.DROP
        ? MissingValuePolicy.REFUSE
        : trained.missing;
  }

  String labelName() {
    if (label != null) {
      return label;
    }
    return trained == null || trained.label == null ? "label" : trained.label;
  }
}
