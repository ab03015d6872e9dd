package org.auxin.cli;

import java.io.IOException;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.job.plan.HashTrials;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** {@code auxin plan}: any {@code train hash} command line, timed and not carried out. */
@Command(
    name = "plan",
    description = "Predict the time of 'train hash', or of another job, on 1 to 1,024 workers.",
    subcommands = {PlanNetworkCommand.class, PlanGraphCommand.class, PlanKnnCommand.class},
    footer = "%nExample: auxin plan --input base.fvecs --bits 64",
    modelTransformer = PlanCommand.WritesNothing.class)
final class PlanCommand extends TrainHashCommand {

  @Override
  public List<Flag<?>> flags() {
    return CommonFlags.join(super.flags(), List.of(CommonFlags.TRIAL_ROWS));
  }

  /** Accepts the flags about output, so that a training command can be pasted, but hides them. */
  static final class WritesNothing implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      for (String name :
          List.of("--model", "--output", "--checkpoint", "--resume", "--overwrite")) {
        OptionSpec flag = command.findOption(name);
        if (flag != null) {
          command.remove(flag).addOption(flag.toBuilder().required(false).hidden(true).build());
        }
      }
      if (!command.subcommands().isEmpty()) {
        // Picocli would ask for it even before a subcommand, which has its own.
        OptionSpec input = command.findOption("--input");
        command.remove(input).addOption(input.toBuilder().required(false).build());
      }
      return command;
    }
  }

  @Override
  void check() {
    if (!spec.commandLine().getParseResult().hasMatchedOption("--input")) {
      throw new UserException(
          "Give --input to plan 'train hash', or name another job: 'plan network', 'plan graph' or 'plan knn'.");
    }
    super.check();
    HashTrials.check(value(CommonFlags.ROUNDS));
  }

  @Override
  void run(SparkSession spark) throws IOException {
    Dataset<Row> vectors = vectors(spark);
    out()
        .print(
            estimator()
                .plan(
                    vectors,
                    validation(spark, vectors).orElse(null),
                    value(CommonFlags.TRIAL_ROWS)));
  }
}
