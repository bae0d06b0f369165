package org.sundials4j.autodiff;

import java.io.Serializable;
import org.sundials4j.autodiff.graph.Dimensions;
import org.sundials4j.autodiff.trace.VectorFunction;

/**
 * What is to be differentiated.
 *
 * @param unknownArrays how many of the first inputs a square Jacobian is taken by: y, or y and y'
 */
record Definition(VectorFunction function, Dimensions dimensions, int unknownArrays)
    implements Serializable {}
