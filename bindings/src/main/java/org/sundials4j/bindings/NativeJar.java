package org.sundials4j.bindings;

/**
 * A service that the jar of native libraries provides, only so that the module system resolves that
 * jar. No module may require it, since it is absent on other platforms.
 */
public interface NativeJar {}
