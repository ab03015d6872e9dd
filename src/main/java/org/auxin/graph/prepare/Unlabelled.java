package org.auxin.graph.prepare;

import java.io.Serializable;
import java.util.Collection;
import java.util.Optional;
import java.util.regex.Pattern;

/** Knows the label that means that a node has none. -1 and -1.0 are the same label. */
public final class Unlabelled implements Serializable {
  private static final Pattern NUMBER =
      Pattern.compile("[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?");

  private final String marker;
  private final double number;

  /** An empty marker matches nothing. */
  public Unlabelled(String marker) {
    this.marker = marker.strip();
    number = valueOf(this.marker);
  }

  public boolean matches(String label) {
    return !marker.isEmpty()
        && (marker.equals(label) || (!Double.isNaN(number) && valueOf(label) == number));
  }

  /** A class that looks as if it stood for no label: -1 beside classes from 0, or such a word. */
  public static Optional<String> suspect(Collection<String> classes) {
    boolean fromZero = classes.stream().anyMatch(name -> valueOf(name) == 0);
    boolean counted = classes.stream().allMatch(name -> valueOf(name) >= -1);
    return classes.stream()
        .filter(
            name ->
                (fromZero && counted && valueOf(name) == -1)
                    || name.matches("(?i)unknown|unlabell?ed|\\?"))
        .findFirst();
  }

  /** A label's number, or NaN if it is none. */
  public static double valueOf(String label) {
    return NUMBER.matcher(label).matches() ? Double.parseDouble(label) : Double.NaN;
  }
}
