/** Reads images: folders of files, CIFAR's binary files, and Spark's columns of images. */
@NullMarked
package org.auxin.input.image;

import org.jspecify.annotations.NullMarked;
