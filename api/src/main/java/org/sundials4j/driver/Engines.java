package org.sundials4j.driver;

import java.util.Optional;
import org.sundials4j.spi.Engine;

/** A backend's own engine, and the one whose trust region takes over a search that stalls. */
record Engines(Engine chosen, Optional<Engine> fallback) {}
