package org.sundials4j.spi;

import org.sundials4j.model.OdeModel;

/** Makes the steppers of one backend. */
public interface Engine {
  /**
   * Returns a stepper for the model, to be started.
   *
   * @throws UnsupportedOperationException if this backend cannot do what the model asks
   */
  Stepper stepper(OdeModel model);
}
