/** The native libraries of one platform. */
module org.sundials4j.bindings.platform {
  requires org.sundials4j.bindings;

  provides org.sundials4j.bindings.NativeJar with
      org.sundials4j.bindings.platform.Libraries;
}
