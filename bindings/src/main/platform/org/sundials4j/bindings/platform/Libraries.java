package org.sundials4j.bindings.platform;

import org.sundials4j.bindings.NativeJar;

/** Stands for the libraries in this jar. */
public final class Libraries implements NativeJar {}
