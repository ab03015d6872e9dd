/** Turns workbooks, Feather files and whole JSON documents into lines for the text readers. */
@NullMarked
package org.auxin.input.convert;

import org.jspecify.annotations.NullMarked;
