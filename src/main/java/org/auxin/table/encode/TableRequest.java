package org.auxin.table.encode;

import java.util.List;
import org.auxin.table.parse.DateOrder;
import org.jspecify.annotations.Nullable;

/**
 * A job's request for a table. Columns are named as the user typed them.
 *
 * @param kept columns that are features even if they look like keys or names
 * @param trained the columns of the model that the rows are for, if it was trained on a table
 * @param forModel whether a model exists, so that columns named for training may be absent now
 * @param trainedClasses how that model spells its classes, if they are numbers
 * @param knownClasses the classes to match labels to; empty to take labels as they come
 * @param takesSparse whether the model can learn from hashed words and categories
 * @param grows whether the model goes on to learn from the rows, and takes in their new categories
 */
public record TableRequest(
    @Nullable String id,
    @Nullable String label,
    @Nullable String weight,
    @Nullable String site,
    boolean wantsLabel,
    boolean requiresLabel,
    boolean numericLabel,
    List<String> ignored,
    List<String> text,
    List<String> kept,
    @Nullable DateOrder dateOrder,
    @Nullable MissingValuePolicy chosenMissing,
    boolean refusesUnseen,
    @Nullable TableLayout trained,
    boolean forModel,
    List<String> trainedClasses,
    List<String> knownClasses,
    boolean takesSparse,
    boolean grows,
    List<ExtraColumn> extras,
    KindRequest kinds) {

  /** Whether the rows are described to the user, as those that a model learns from are. */
  public boolean describes() {
    return learns() || grows;
  }

  /**
   * Whether a model is to learn the label from these rows. Only then are gaps filled and columns
   * left out unasked: between vectors that are searched, either would change the distances.
   */
  public boolean learns() {
    return wantsLabel && !forModel;
  }

  /** Whether padding is taken off typed text, as it always is in CSV. Early models kept it. */
  public boolean cleansText() {
    return (trained == null ? missing() : trained.missing) == MissingValuePolicy.FILL;
  }

  public MissingValuePolicy missing() {
    if (chosenMissing != null) {
      return chosenMissing;
    }
    if (trained != null) {
      return trained.missing.afterTraining();
    }
    return learns() ? MissingValuePolicy.FILL : MissingValuePolicy.REFUSE;
  }

  public String labelName() {
    if (label != null) {
      return label;
    }
    return trained == null || trained.label == null ? "label" : trained.label;
  }
}
