/** Public. Loads saved models and predicts in any JVM, with no SparkSession. */
@NullMarked
package org.auxin.model;

import org.jspecify.annotations.NullMarked;
