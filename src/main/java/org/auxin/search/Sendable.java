package org.auxin.search;

import org.auxin.rounds.Bundle;

/** Rows of which some can be picked for a message: whole vectors, or codes of them. */
public interface Sendable {
  /** The most bytes that a row takes in a message, but for its ids. */
  int rowBytes();

  /** The rows at these places, which ascend. */
  Bundle pick(int[] rows);
}
