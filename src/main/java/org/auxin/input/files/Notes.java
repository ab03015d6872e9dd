package org.auxin.input.files;

/** Tells the user what a reader assumed or left out. Only commands read files, so it prints. */
public final class Notes {
  private Notes() {}

  public static void say(String line) {
    // A user's text must not steer the terminal.
    System.err.println(line.replaceAll("\\p{Cntrl}", "?"));
  }
}
