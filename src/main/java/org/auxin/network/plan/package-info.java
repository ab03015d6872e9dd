/**
 * The choice of methods and settings for a run, each with its reason. Nothing here reads data or
 * runs a superstep.
 */
@NullMarked
package org.auxin.network.plan;

import org.jspecify.annotations.NullMarked;
