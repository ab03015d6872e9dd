package org.auxin.search;

import java.util.function.LongFunction;
import org.auxin.error.UserException;

/** A row that a search cannot take. It keeps the row's number, so that the row can be named. */
public final class BadRowException extends UserException {

  private final long id;
  private final String side;
  private final String rest;

  /**
   * Makes a message such as "Row 7 of the base is all zeros. Drop it."
   *
   * @param fault the rest of the sentence, and the remedy
   */
  public BadRowException(long id, String side, String fault) {
    this(side, " of " + side + " " + fault, id);
  }

  private BadRowException(String side, String rest, long id) {
    super("Row " + id + rest);
    this.id = id;
    this.side = side;
    this.rest = rest;
  }

  /** A reader's mistake about the row of a number, if its message begins with that row. */
  public static UserException about(long id, String side, UserException mistake) {
    String message = String.valueOf(mistake.getMessage());
    String row = "Row " + id;
    return message.startsWith(row + " ")
        ? new BadRowException(side, message.substring(row.length()), id)
        : mistake;
  }

  public String side() {
    return side;
  }

  /** The same error, about the id that the user knows the row by. */
  public UserException named(LongFunction<String> names) {
    return new UserException("Row " + names.apply(id) + rest);
  }

  /** The same error, about a row that has no name. */
  public UserException unnamed() {
    return new UserException("A row" + rest);
  }
}
