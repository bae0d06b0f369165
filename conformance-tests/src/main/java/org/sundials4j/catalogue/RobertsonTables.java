package org.sundials4j.catalogue;

import java.util.List;
import org.sundials4j.IntegratorOptions;
import org.sundials4j.OdeProblem;
import org.sundials4j.Sensitivities;
import org.sundials4j.Sensitivities.Corrector;

/**
 * Robertson's kinetics against the tables printed of it: by the examples cvdx and cvfdx of the
 * CVODES user guide, by ODESSA, and by Hairer and Wanner. The tolerances are far tighter than those
 * of the printed runs, so that a difference is the table's own error.
 */
final class RobertsonTables {
  private RobertsonTables() {}

  static List<Case> cases() {
    OdeProblem supplied = RobertsonKinetics.withDerivatives();
    return List.of(
        guide("cvdx, dense Jacobian", Sensitivities.none(), "cvdx"),
        guide("cvfdx, simultaneous", by(Corrector.SIMULTANEOUS), "cvfdx-simultaneous"),
        guide(
            "cvfdx, one at a time, no error control",
            by(Corrector.ONE_AT_A_TIME).withoutErrorControl(),
            "cvfdx-one-at-a-time"),
        Case.of(
            "Robertson, ODESSA's example",
            supplied,
            Catalogue.tolerances(1e-9, 1e-18).sensitivities(by(Corrector.STAGGERED_DIRECT)).build(),
            ReferenceTable.read("robertson-odessa")),
        Case.of(
            "Robertson, along the way",
            supplied,
            Catalogue.tolerances(1e-10, 1e-22).build(),
            ReferenceTable.read("robertson-hairer-wanner")));
  }

  private static Sensitivities by(Corrector corrector) {
    return Sensitivities.allParameters().withCorrector(corrector);
  }

  /** The guide supplies only the Jacobian. Its tolerances are 10,000 times these. */
  private static Case guide(String name, Sensitivities sensitivities, String table) {
    OdeProblem problem =
        RobertsonKinetics.problem().toBuilder()
            .jacobian(RobertsonKinetics.withDerivatives().jacobian().orElseThrow())
            .build();
    IntegratorOptions options =
        IntegratorOptions.builder()
            .tolerances(1e-8, new double[] {1e-12, 1e-18, 1e-10})
            .sensitivities(sensitivities)
            .build();
    return Case.of(name, problem, options, ReferenceTable.read(table));
  }
}
