package org.auxin.network.train;

import java.util.List;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.Option;
import org.auxin.network.Augmentation;
import org.auxin.network.LossOptions;
import org.auxin.network.NetworkOptions;
import org.auxin.network.merge.MergeMethod;
import org.auxin.network.plan.MethodRegistry;
import org.auxin.network.restore.Rules;
import org.auxin.network.strategy.gossip.Gossip;

/** The flags and params of network training. */
public final class NetworkFlags {
  public static final Flag<String> LAYERS =
      Flag.of(NetworkOptions.LAYERS)
          .withLabel("LIST")
          .withDefault(NetworkOptions.LAYERS.defaultValue(), "256,128, with dropout for tables");
  public static final Flag<String> WEIGHT =
      Flag.of(NetworkOptions.WEIGHT).withParam("weightCol").withLabel("COL");
  public static final Flag<String> SITE =
      Flag.of(NetworkOptions.SITE).withParam("siteCol").withLabel("COL");
  public static final Flag<String> CLASS_WEIGHT = Flag.of(NetworkOptions.CLASS_WEIGHT);
  public static final Flag<String> LOSS =
      Flag.of(
              Option.word(
                  "loss",
                  NetworkOptions.LOSS.words(),
                  "what training minimises; poisson and tweedie are for labels of 0 or more"))
          .withDefault(Flag.AUTO, "softmax for classes, and squared for numbers");
  public static final Flag<String> QUANTILES = Flag.of(LossOptions.QUANTILES).withLabel("LIST");
  public static final Flag<String> HOLD_OUT_TIME =
      Flag.of(
              Option.text(
                  "hold-out-time",
                  "",
                  "a column of times or numbers, whose latest rows are held out to judge the rounds"))
          .withParam("holdOutTimeCol")
          .withLabel("COL");
  public static final Flag<String> HOLD_OUT_GROUP =
      Flag.of(
              Option.text(
                  "hold-out-group",
                  "",
                  "a column, such as a patient's id, whose groups are held out whole to judge the rounds; it is no feature"))
          .withParam("holdOutGroupCol")
          .withLabel("COL");
  public static final Flag<String> AUGMENT = Flag.of(Augmentation.OPTION).withLabel("LIST");
  public static final Flag<Integer> EPOCHS =
      Flag.of(NetworkOptions.EPOCHS)
          .withDefault(0, "10, and up to 100 on small data; tables stop early");
  public static final Flag<Integer> BATCH =
      Flag.of(NetworkOptions.BATCH)
          .withDefault(0, "128, or 16 a worker if that is more; for tables it goes by the rows");
  public static final Flag<String> RULE = auto(Rules.CHOICE.option());
  public static final Flag<String> OPTIMIZER =
      Flag.of(MethodRegistry.OPTIMIZERS.option())
          .withDefault(Flag.AUTO, "adam, or adamw for tables and ResNets");
  public static final Flag<String> PRECONDITION = auto(MethodRegistry.PRECONDITIONERS.option());
  public static final Flag<String> STRATEGY =
      Flag.of(MethodRegistry.STRATEGIES.option().pointingTo(Rules.CHOICE.option()))
          .withDefault(Flag.AUTO, "sync, or local-sgd where peers cannot run");
  public static final Flag<String> CODEC = auto(MethodRegistry.CODECS.option());
  public static final Flag<String> SAMPLER = auto(MethodRegistry.SAMPLERS.option());
  public static final Flag<String> SHARDS = auto(NetworkOptions.SHARDS);
  public static final Flag<String> TOPOLOGY = auto(Gossip.TOPOLOGY);
  public static final Flag<String> MERGE = auto(MergeMethod.OPTION);
  public static final Flag<String> START = auto(Gossip.START);

  /** Those that say how to train, and so may differ between the methods of a comparison. */
  public static final List<Flag<?>> METHOD =
      List.of(
          EPOCHS,
          BATCH,
          LearningRate.FLAG,
          RULE,
          OPTIMIZER,
          PRECONDITION,
          STRATEGY,
          CODEC,
          SAMPLER,
          SHARDS,
          TOPOLOGY,
          MERGE,
          START);

  public static final Flag<String> CONTINUE_FROM =
      Flag.of(
              Option.text(
                  "continue-from",
                  "",
                  "a saved network to train on from; the rows may have new categories, words and classes"))
          .withParam("initialModel")
          .withLabel("DIR");

  public static final Flag<Boolean> KEEP_GRAMS =
      Flag.of(
          Option.flag(
              "keep-grams",
              false,
              "save each layer's Gram matrix and the number of rows with the model, so that it can be merged without rows"));

  /** Those that tie a run to earlier and later models, and so have no place in a comparison. */
  public static final List<Flag<?>> LINEAGE = List.of(CONTINUE_FROM, KEEP_GRAMS);

  public static final List<Flag<?>> ALL =
      CommonFlags.join(
          List.of(
              LAYERS,
              LOSS,
              QUANTILES,
              AUGMENT,
              WEIGHT,
              CLASS_WEIGHT,
              SITE,
              HOLD_OUT_TIME,
              HOLD_OUT_GROUP),
          METHOD);

  private NetworkFlags() {}

  /** A setting that the chosen methods may change for as long as the user leaves it open. */
  private static Flag<String> auto(Option<String> option) {
    return Flag.of(option).withDefault(Flag.AUTO, option.defaultValue());
  }
}
