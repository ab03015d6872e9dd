package org.auxin.ml;

import org.apache.spark.ml.param.Param;
import org.auxin.network.train.NetworkFlags;

/**
 * The params of a {@link NetworkEstimator} that choose its method. Each but {@code augment} is
 * {@code auto} at first: its default, or else the nearest that suits the other choices.
 *
 * @param <E> the concrete estimator, which setters return
 * @param <M> its model
 */
public abstract class NetworkMethodParams<
        E extends NetworkEstimator<E, M>, M extends NetworkModel<M>>
    extends NetworkTableParams<E, M> {
  private static final long serialVersionUID = 1L;

  private final Param<String> rule;
  private final Param<String> optimizer;
  private final Param<String> precondition;
  private final Param<String> strategy;
  private final Param<String> codec;
  private final Param<String> sampler;
  private final Param<String> topology;
  private final Param<String> merge;
  private final Param<String> shards;
  private final Param<String> start;
  private final Param<String> augment;

  NetworkMethodParams(String uid) {
    super(uid);
    rule = FlagParams.text(this, NetworkFlags.RULE);
    optimizer = FlagParams.text(this, NetworkFlags.OPTIMIZER);
    precondition = FlagParams.text(this, NetworkFlags.PRECONDITION);
    strategy = FlagParams.text(this, NetworkFlags.STRATEGY);
    codec = FlagParams.text(this, NetworkFlags.CODEC);
    sampler = FlagParams.text(this, NetworkFlags.SAMPLER);
    topology = FlagParams.text(this, NetworkFlags.TOPOLOGY);
    merge = FlagParams.text(this, NetworkFlags.MERGE);
    shards = FlagParams.text(this, NetworkFlags.SHARDS);
    start = FlagParams.text(this, NetworkFlags.START);
    augment = FlagParams.text(this, NetworkFlags.AUGMENT);
  }

  public Param<String> rule() {
    return rule;
  }

  public String getRule() {
    return getOrDefault(rule);
  }

  /** Chooses the error that each layer gets, such as {@code backprop} or {@code admm}. */
  public E setRule(String value) {
    return with(rule, value);
  }

  public Param<String> optimizer() {
    return optimizer;
  }

  public String getOptimizer() {
    return getOrDefault(optimizer);
  }

  /** Chooses how a gradient becomes a step, such as {@code adam} or {@code lbfgs}. */
  public E setOptimizer(String value) {
    return with(optimizer, value);
  }

  public Param<String> precondition() {
    return precondition;
  }

  public String getPrecondition() {
    return getOrDefault(precondition);
  }

  /** Chooses what is done to a gradient before the optimizer sees it. */
  public E setPrecondition(String value) {
    return with(precondition, value);
  }

  public Param<String> strategy() {
    return strategy;
  }

  public String getStrategy() {
    return getOrDefault(strategy);
  }

  /** Chooses who talks to whom, such as {@code sync}, {@code local-sgd} or {@code gossip}. */
  public E setStrategy(String value) {
    return with(strategy, value);
  }

  public Param<String> codec() {
    return codec;
  }

  public String getCodec() {
    return getOrDefault(codec);
  }

  /** Chooses how messages are packed, such as {@code dithered}. */
  public E setCodec(String value) {
    return with(codec, value);
  }

  public Param<String> sampler() {
    return sampler;
  }

  public String getSampler() {
    return getOrDefault(sampler);
  }

  /** Chooses which rows make a batch: {@code uniform} or {@code evolved}. */
  public E setSampler(String value) {
    return with(sampler, value);
  }

  public Param<String> topology() {
    return topology;
  }

  public String getTopology() {
    return getOrDefault(topology);
  }

  /**
   * Sets the neighbours of gossip's or DIMAT's agents: a graph's name, or a mixing matrix's file.
   */
  public E setTopology(String value) {
    return with(topology, value);
  }

  public Param<String> merge() {
    return merge;
  }

  public String getMerge() {
    return getOrDefault(merge);
  }

  /** Chooses how gossip's or DIMAT's agents merge their networks. */
  public E setMerge(String value) {
    return with(merge, value);
  }

  public Param<String> shards() {
    return shards;
  }

  public String getShards() {
    return getOrDefault(shards);
  }

  /** Chooses how rows are dealt to partitions, such as {@code iid} or {@code by-label}. */
  public E setShards(String value) {
    return with(shards, value);
  }

  public Param<String> start() {
    return start;
  }

  public String getStart() {
    return getOrDefault(start);
  }

  /** Chooses whether gossip's or DIMAT's agents start from the same weights. */
  public E setStart(String value) {
    return with(start, value);
  }

  public Param<String> augment() {
    return augment;
  }

  public String getAugment() {
    return getOrDefault(augment);
  }

  /**
   * Changes training images at random: {@code crop}, {@code flip} or {@code crop,flip}; empty for
   * not at all.
   */
  public E setAugment(String value) {
    return with(augment, value);
  }
}
