package org.auxin.network.train;

import java.util.List;
import java.util.function.Function;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;

/**
 * The earlier model that a run goes on from.
 *
 * @param measures whether the model's scaling depends on that of the new rows
 * @param members gives its members for the scaling that was measured
 * @param share the part of a first fit's epochs to take
 */
public record WarmStart(
    boolean measures, Function<Scaling, List<TrainedNetwork>> members, double share) {}
