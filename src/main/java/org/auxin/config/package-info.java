/**
 * Internal. Names, options and defaults of methods; the command line, the params and the docs
 * derive from them.
 */
@NullMarked
package org.auxin.config;

import org.jspecify.annotations.NullMarked;
