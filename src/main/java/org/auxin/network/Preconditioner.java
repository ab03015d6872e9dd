package org.auxin.network;

/** Changes a gradient before the optimizer sees it. */
public interface Preconditioner extends GradientTransform {}
