package org.auxin.graph.data;

import java.util.Locale;
import java.util.Optional;

/** Whether a labelled node trains, validates or tests. */
public enum NodeSplit {
  TRAIN,
  VALIDATION,
  TEST,
  NONE;

  /** Reads the usual words, in any case. */
  public static Optional<NodeSplit> of(String word) {
    return switch (word.strip().toLowerCase(Locale.ROOT)) {
      case "train", "training" -> Optional.of(TRAIN);
      case "validation", "valid", "val", "dev" -> Optional.of(VALIDATION);
      case "test", "testing" -> Optional.of(TEST);
      case "", "none" -> Optional.of(NONE);
      default -> Optional.empty();
    };
  }

  public static String complaint(String word) {
    return String.format(
        Locale.ROOT, "'%.40s' is not a split. Write train, validation, test or nothing.", word);
  }

  public String word() {
    return name().toLowerCase(Locale.ROOT);
  }
}
