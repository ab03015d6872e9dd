package org.auxin.network.strategy.gossip;

import java.io.Serializable;

/**
 * Adjusts Gram-weighted agents to shards that hold different classes. Under the softmax each would
 * raise its own classes' scores without bound, and the merged weights would grow round by round. So
 * they train on the squared loss, whose goal is finite, and the solved output layer turns the
 * scores back into log-odds. They also take shorter steps, and remember far agents.
 */
record LabelSkew(double threshold, double rateFactor, double memory) implements Serializable {}
