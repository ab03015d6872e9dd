/**
 * Internal. Methods as programs of supersteps: messages, collectives, the training loop and the
 * in-memory runner.
 */
@NullMarked
package org.auxin.rounds;

import org.jspecify.annotations.NullMarked;
