/** Label means and counts for a table's categories and their combinations. */
@NullMarked
package org.auxin.network.means;

import org.jspecify.annotations.NullMarked;
