/**
 * Internal. Rules that carry errors or targets down through weights other than the forward ones.
 */
@NullMarked
package org.auxin.network.rule.feedback;

import org.jspecify.annotations.NullMarked;
