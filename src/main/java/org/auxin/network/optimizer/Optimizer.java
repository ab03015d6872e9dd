package org.auxin.network.optimizer;

import org.auxin.network.Method;

/**
 * What {@code --optimizer} names. One that steps on batches is also an {@link Update}; one that
 * needs rounds of its own, such as a line search, is a {@link Conductor}.
 */
public interface Optimizer extends Method {}
