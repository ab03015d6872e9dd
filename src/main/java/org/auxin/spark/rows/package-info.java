/** From a DataFrame's column of vectors to blocks of rows. Internal. */
@NullMarked
package org.auxin.spark.rows;

import org.jspecify.annotations.NullMarked;
