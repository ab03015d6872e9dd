package org.auxin.ml;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.auxin.config.Audience;
import org.auxin.config.Caller;
import org.auxin.config.Flag;
import org.auxin.config.FlagSpelling;
import org.auxin.error.UserException;
import org.auxin.rounds.Progress;
import org.auxin.spark.Failures;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Words a stage's mistakes and progress for whoever called it, by a {@link FlagSpelling}. */
final class CallerMessages {
  private final FlagSpelling spelling;

  /** For a stage whose params were made from these flags. */
  CallerMessages(List<Flag<?>> flags) {
    spelling = new FlagSpelling(flags);
  }

  /** Says what a flag without a param of its own is called here. */
  CallerMessages naming(String flag, String javaName) {
    spelling.name(flag, javaName);
    return this;
  }

  /** Runs the body of a public method. A user's mistake comes out unwrapped, even from a task. */
  <T> T call(Supplier<T> work) {
    try {
      return Failures.unwrapped(work);
    } catch (UserException mistake) {
      throw reworded(mistake);
    }
  }

  /** The mistake as the present caller should read it. */
  UserException reworded(UserException mistake) {
    return spelling.spell(mistake, Audience.ofCaller());
  }

  /** As {@link #call}, for work that returns nothing. */
  void run(Runnable work) {
    call(
        () -> {
          work.run();
          return this;
        });
  }

  /** Notes and warnings go to standard error if {@code verbose}, and else to the stage's log. */
  Progress progress(Class<?> stage, boolean verbose) {
    Optional<Consumer<String>> taken = Caller.progress();
    if (taken.isPresent()) {
      return new Progress(line -> taken.get().accept(spell(line)));
    }
    Logger log = LoggerFactory.getLogger(stage);
    return verbose
        ? new Progress(line -> System.err.println(spell(line)))
        : new Progress(line -> log.info(spell(line)), line -> log.warn(spell(line)));
  }

  /** The message as the present caller should read it. */
  String spell(String message) {
    return spelling.spell(message, Audience.ofCaller());
  }

  String forJava(String message) {
    return spelling.spell(message, Audience.JAVA);
  }
}
