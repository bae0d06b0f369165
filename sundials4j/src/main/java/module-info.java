/**
 * The artifact that brings both backends and exact derivatives. It has no code, and applications
 * require {@code org.sundials4j}, which finds them as services.
 */
module org.sundials4j.all {
  requires transitive org.sundials4j;
}
