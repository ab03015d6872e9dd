package org.auxin.ml;

import org.auxin.error.UserException;
import org.auxin.job.plan.Forecast;
import org.auxin.report.TextTable;

/**
 * A job's predicted time on 1 to 1,024 workers, as {@code auxin plan} gives it. Its text is that
 * command's table.
 */
public final class Plan {
  private final Forecast forecast;

  Plan(Forecast forecast) {
    this.forecast = forecast;
  }

  /** The number of workers that is predicted to be fastest. */
  public int bestWorkers() {
    return forecast.best();
  }

  /** The predicted seconds of a round, of an epoch for a network, or of a whole search. */
  public double seconds(int workers) {
    if (workers < 1) {
      throw UserException.of("workers cannot be %d: it is 1 or more.", workers);
    }
    return forecast.seconds(workers);
  }

  @Override
  public String toString() {
    return TextTable.printed(forecast::print);
  }
}
