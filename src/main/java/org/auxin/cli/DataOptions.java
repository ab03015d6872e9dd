package org.auxin.cli;

import java.util.ArrayList;
import java.util.List;
import org.auxin.config.InputOption;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.image.ImageSize;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.ModelInput;
import org.auxin.model.format.StoredModel;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of every command that reads data. */
final class DataOptions {

  @Option(
      names = "--id",
      paramLabel = "COL",
      order = 80,
      description =
          "The column that names rows. Default: a row's position from 0, but a column 'id' for knn, index, dedup and cluster.")
  @Nullable String id;

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      order = 81,
      description = "An option of a method or of the readers; 'auxin methods' lists them.")
  List<String> pairs = new ArrayList<>();

  /** Read by {@link ConfigFile} before parsing. */
  @Option(
      names = "--config",
      paramLabel = "FILE",
      order = 82,
      description = "A job file of 'name = value' lines, which flags override.")
  List<String> jobFiles = new ArrayList<>();

  private boolean showsIds;

  /** Says that the command writes the rows' ids, so that readers warn if positions stand in. */
  void showIds() {
    showsIds = true;
  }

  /** The options for reading files, with no labels. */
  ReadOptions reading() {
    ReadOptions reading = ReadOptions.of(ImageSize.asRead(options())).id(id);
    return showsIds ? reading.showingIds() : reading;
  }

  /**
   * The options for reading files for a trained model; the spec is empty if it was not trained on
   * files.
   */
  ReadOptions readingFor(InputSpec spec, int width) {
    return reading().like(spec, width);
  }

  /** The settings that are not the readers'. */
  Settings methodOptions() {
    return InputOption.except(options());
  }

  /** For commands that train nothing, where a method's option would be ignored. */
  void checkReadingOnly() {
    reading();
    if (methodOptions().pairs().length > 0) {
      throw UserException.of(
          "--set %s has no effect on this command, which takes only input.* options. Leave it out.",
          methodOptions().pairs()[0]);
    }
  }

  /** A model's way to its features in the rows that a reader made for it. */
  static ModelInput inputOf(StoredModel model) {
    return new ModelInput(model.spec(), Columns.FEATURES, Settings.DEFAULTS, SparkCommand.PROGRESS);
  }

  private Settings options() {
    return Settings.parse(pairs.toArray(new String[0]));
  }
}
