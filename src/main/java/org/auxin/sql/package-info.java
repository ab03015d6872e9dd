/** The extension of Spark SQL. Only the name of its class is public. */
@NullMarked
package org.auxin.sql;

import org.jspecify.annotations.NullMarked;
