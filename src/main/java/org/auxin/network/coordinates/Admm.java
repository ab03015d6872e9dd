package org.auxin.network.coordinates;

import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.Activation;
import org.auxin.layer.Architecture;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Sequential;
import org.auxin.math.Blas;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.ProgramDriver;
import org.auxin.network.Recipe;
import org.auxin.network.Rule;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.codec.Dithered;
import org.auxin.network.strategy.Sync;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * ADMM over the factor graph of a dense network (Zhang and Kleijn, table I). Layer i has variables
 * X_i for its weighted sums, and slacks Y_i and Z_i that stand for the lower and upper cut-off,
 * tied by the constraint {@code X_i = (X + Y + Z)_(i-1) W_i} (equation 12). For each batch:
 *
 * <ol>
 *   <li>start the variables from the forward pass, and the multipliers from 0;
 *   <li>from the top layer down, minimise over the layer's variables and raise its multiplier
 *       ({@link SlackStep});
 *   <li>minimise over each layer's weights, from sums over the partitions ({@link WeightStep}).
 * </ol>
 *
 * @param rho the top layer's penalty
 * @param rhoGrowth the ratio of a layer's penalty to that of the layer above
 * @param beta a layer's beta as a multiple of its rho
 * @param curvature that of the quadratic which stands in for the loss; 0 leaves it to the form
 * @param keepsFirstGram whether the first layer's Gram matrix is summed once, over all rows
 * @param ramps whether the step size rises and falls over the run
 */
public record Admm(
    AdmmForm form,
    double rho,
    double rhoGrowth,
    double beta,
    double curvature,
    double ridge,
    double shrinkage,
    double damping,
    double learningRate,
    double momentum,
    boolean keepsFirstGram,
    boolean ramps)
    implements Rule, TrainingStrategy {

  public static final Option<String> FORM =
      Option.word(
          "admm.form",
          List.of(Flag.AUTO, FewSteps.NAME, SmallBatches.NAME),
          "36 long steps, or 60 on a table; or hundreds of plain ones; auto takes those for a --batch below 2,000 or over four hidden layers");

  /** The settings under which runs that began before there were forms go on as they were. */
  public static final Settings BEFORE_FORMS =
      Settings.parse("admm.form=" + SmallBatches.NAME, "admm.first-gram=batch");

  static final int LEAST_BATCH_FOR_FEW_STEPS = 2000;
  private static final int MOST_LAYERS_FOR_FEW_STEPS = 4;

  /** The share of a run in which the step size rises from 0. */
  private static final double RISE = 0.03;

  private static final Option<Double> RHO =
      Option.positive("admm.rho", 0.05, "the penalty on the output layer's constraint");
  private static final Option<Double> RHO_GROWTH =
      Option.number("admm.rho-growth", 1, 0.1, 10, "a layer's penalty over that of the one above");
  private static final Option<Double> BETA =
      Option.positive("admm.beta", 1, "the penalty on a layer's slacks, as a multiple of its rho");
  private static final Option<Double> CURVATURE =
      Option.nonNegative(
          "admm.curvature",
          0,
          "of the quadratic that stands in for the loss; 0 chooses by the loss and the depth");
  private static final Option<Double> RIDGE =
      Option.nonNegative("admm.ridge", 0.0005, "the penalty on weights, for each 3,000 rows");
  private static final Option<Double> SHRINKAGE =
      Option.nonNegative(
          "admm.shrinkage",
          0.035,
          "more ridge that fades over the run, as a share of the inputs' mean square");
  private static final Option<Double> DAMPING =
      Option.nonNegative(
          "admm.damping",
          0.5,
          "the pull towards the last weights, in squared lengths of a layer's input");
  private static final Option<Double> LEARNING_RATE =
      LearningRate.option(
          "admm", 1, "a factor on the way that a step goes towards the solved weights");
  private static final Option<Double> MOMENTUM =
      Option.number(
          "admm.momentum", 0.78, 0, 0.99, "the share of their last change that the weights repeat");
  private static final Option<String> FIRST_GRAM =
      Option.word(
          "admm.first-gram",
          List.of("once", "batch"),
          "the first layer's Gram matrix is summed once over all rows, or for each batch");
  private static final Option<Boolean> RAMP =
      Option.flag(
          "admm.ramp", true, "whether the step size rises at the start and falls to 0 at the end");

  public static final MethodEntry<Rule> ENTRY =
      new MethodEntry<>(
          "admm",
          "slack variables for each layer, and weights by ridge solves, in few exchanges; dense layers",
          "Zhang and Kleijn, Training Deep Neural Networks via Optimization Over Graphs",
          List.of(
              FORM,
              RHO,
              RHO_GROWTH,
              BETA,
              CURVATURE,
              RIDGE,
              SHRINKAGE,
              DAMPING,
              LEARNING_RATE,
              MOMENTUM,
              FIRST_GRAM,
              RAMP),
          settings ->
              new Admm(
                  form(settings),
                  settings.get(RHO),
                  settings.get(RHO_GROWTH),
                  settings.get(BETA),
                  settings.get(CURVATURE),
                  settings.get(RIDGE),
                  settings.get(SHRINKAGE),
                  settings.get(DAMPING),
                  settings.get(LEARNING_RATE),
                  settings.get(MOMENTUM),
                  settings.get(FIRST_GRAM).equals("once"),
                  settings.get(RAMP)));

  private static AdmmForm form(Settings settings) {
    return settings.get(FORM).equals(SmallBatches.NAME) || needOfSmallBatches(settings).isPresent()
        ? new SmallBatches(settings.get(RHO))
        : new FewSteps(
            Recipe.of(settings).isTable(),
            settings.get(
                settings.has(NetworkOptions.EPOCHS)
                    ? NetworkOptions.EPOCHS
                    : NetworkOptions.ROUNDS));
  }

  /**
   * The sentence that says why a run of this rule does not take its few steps, if the user left
   * that open.
   */
  public static Optional<String> formNote(TrainingConfig config) {
    return Optional.of(config.given())
        .filter(given -> config.rule() instanceof Admm)
        .flatMap(Admm::needOfSmallBatches)
        .map(
            need ->
                "ADMM takes many short steps, since long ones "
                    + need
                    + "; --set admm.form=few-steps overrides that.");
  }

  private static Optional<String> needOfSmallBatches(Settings settings) {
    int batch = settings.get(NetworkOptions.BATCH);
    if (!settings.get(FORM).equals(Flag.AUTO)) {
      return Optional.empty();
    }
    if (Architecture.parse(settings.get(NetworkOptions.LAYERS)).items().size()
        > MOST_LAYERS_FOR_FEW_STEPS) {
      return Optional.of("do not get through so many layers");
    }
    return Optional.of("would follow the noise of so small a batch")
        .filter(need -> batch > 0 && batch < LEAST_BATCH_FOR_FEW_STEPS);
  }

  /** Whether a network's features and classes are few enough for its solves. */
  public static boolean takesWidthsOf(Network network) {
    return DenseLayers.takesWidthsOf(network);
  }

  @Override
  public Settings preferences() {
    return form.preferences();
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    if (config.activation() != Activation.RELU && config.activation() != Activation.CUTOFF) {
      return Optional.of("--rule admm needs network.activation=relu or cutoff");
    }
    if (!config.isDefault(MethodAxis.CODEC) && !(config.codec() instanceof Dithered)) {
      return Optional.of(
          "--rule admm takes no codec but dithered, as its steps are too few to make up for late or wrong values");
    }
    return CoordinateCompatibility.of(config, Sync.ENTRY.name(), MethodAxis.CODEC);
  }

  @Override
  public void initialise(Sequential blocks, float[] weights, SplittableRandom random) {
    ParameterSpec first = blocks.parameterSpecs("", 0).get(0);
    Blas.scale(first.size(), (float) form.startScale(), weights, first.offset());
  }

  @Override
  public boolean talksEveryBatch() {
    return true;
  }

  @Override
  public boolean holdsOutTableRows() {
    return form.holdsOutRows();
  }

  @Override
  public int defaultBatch(int fallback, long rows, TrainingConfig config) {
    return form.defaultBatch(rows);
  }

  @Override
  public int defaultEpochs(int fallback, long stepsPerEpoch) {
    return form.defaultEpochs(stepsPerEpoch);
  }

  @Override
  public int defaultRounds(int epochs) {
    return form.defaultRounds(epochs);
  }

  @Override
  public StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    DenseLayers layers = DenseLayers.of(plan);
    return new ProgramDriver(
        runner,
        number ->
            new AdmmRound(this, plan, layers, plan.firstStep(number), plan.stepsIn(number))
                .scheduled(),
        reports -> AdmmRound.gather(plan, reports));
  }

  /** A layer's rho. */
  double penalty(DenseLayers layers, int layer) {
    return rho * Math.pow(rhoGrowth, layers.top() - layer);
  }

  /**
   * The resistance to a move of the outputs: rho, and the curvature of the loss's model. It grows
   * beyond three layers, since each sets out to correct the whole error.
   */
  double stiffness(DenseLayers layers, OutputFit fit) {
    if (curvature > 0) {
      return curvature + rho;
    }
    return (form.curvature(layers, fit) + rho) * layers.depth() * layers.depth();
  }

  /** The ridge that fades, as a share of the mean square of a layer's inputs. */
  double shrinkage(DenseLayers layers, int layer, OutputFit fit, double done) {
    return shrinkage * form.shrinkage(layers, layer, fit, stiffness(layers, fit), done);
  }

  /** The multiple of its solved change that a layer takes, when a share of the run is over. */
  double stepSize(DenseLayers layers, int layer, double done) {
    double ramp = ramps ? Math.min(1, Math.min(done / RISE, (1 - done) / form.fall())) : 1;
    return learningRate * form.relaxation(layers, layer) * ramp;
  }
}
