package org.auxin.input.files;

import java.util.List;
import org.auxin.config.Audience;
import org.auxin.config.Caller;
import org.auxin.config.FlagSpelling;

/** Tells the user what a reader assumed or left out. It prints, unless Python takes the lines. */
public final class Notes {
  private Notes() {}

  public static void say(String line) {
    // A user's text must not steer the terminal.
    String safe =
        new FlagSpelling(List.of()).spell(line.replaceAll("\\p{Cntrl}", "?"), Audience.ofCaller());
    Caller.progress().orElse(System.err::println).accept(safe);
  }
}
