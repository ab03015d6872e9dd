/** Public. Spark ML Estimators and Models. */
@NullMarked
package org.auxin.ml;

import org.jspecify.annotations.NullMarked;
