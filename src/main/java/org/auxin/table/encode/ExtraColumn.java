package org.auxin.table.encode;

import java.io.Serializable;

/** A column that a run needs as text beside the features. A reader gives it after all others. */
public record ExtraColumn(Role role, String name) implements Serializable {
  /** What a run has the column for, and the flag that names it. */
  public enum Role {
    LABEL("--labels"),
    /** The only one that stays a feature. */
    TIME("--hold-out-time"),
    GROUP("--hold-out-group");

    public final String flag;

    Role(String flag) {
      this.flag = flag;
    }
  }
}
