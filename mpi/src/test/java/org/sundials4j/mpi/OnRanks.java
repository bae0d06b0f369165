package org.sundials4j.mpi;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a method that every rank runs. It is run with each backend if it takes one, and with each
 * constant of an enum that it takes.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
@interface OnRanks {
  /** The sizes of the jobs that run it. */
  int[] value() default {1, 2, 4};
}
