/** Files and folders on Hadoop storage, written whole or not at all. Internal. */
@NullMarked
package org.auxin.spark.storage;

import org.jspecify.annotations.NullMarked;
