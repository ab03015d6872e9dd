package org.auxin.cli;

import java.util.Optional;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Option;

/**
 * {@code --help} and {@code --version}. Picocli's own pair is named through variables, which stay
 * unexpanded here so that users' arguments do too.
 */
@Command(versionProvider = HelpFlags.Version.class)
final class HelpFlags {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  @Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Show the version.")
  boolean version;

  /** The version that the jar's manifest gives. */
  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = HelpFlags.class.getPackage().getImplementationVersion();
      return new String[] {"Auxin " + Optional.ofNullable(version).orElse("(not packaged)")};
    }
  }
}
