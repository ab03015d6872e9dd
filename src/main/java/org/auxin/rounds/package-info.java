/**
 * Internal. Methods as programs of rounds: messages, collectives, the training loop and the
 * in-memory runner.
 */
@NullMarked
package org.auxin.rounds;

import org.jspecify.annotations.NullMarked;
