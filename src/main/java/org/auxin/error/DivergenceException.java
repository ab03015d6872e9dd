package org.auxin.error;

/** Training diverged before any round had given a model that is worth keeping. */
public final class DivergenceException extends UserException {

  public DivergenceException(String message) {
    super(message);
  }

  @Override
  public UserException reworded(String message) {
    return new DivergenceException(message);
  }
}
