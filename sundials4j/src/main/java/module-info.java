/**
 * The artifact that brings both backends. It has no code, and applications require {@code
 * org.sundials4j}, which finds the backends as services.
 */
module org.sundials4j.all {
  requires transitive org.sundials4j;
}
