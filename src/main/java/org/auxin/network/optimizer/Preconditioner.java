package org.auxin.network.optimizer;

/** Changes a gradient before the optimizer sees it. */
public interface Preconditioner extends Update {}
