package org.sundials4j.bindings.preset;

import org.bytedeco.javacpp.Pointer;
import org.bytedeco.javacpp.annotation.Name;
import org.bytedeco.javacpp.annotation.NoException;
import org.bytedeco.javacpp.annotation.Opaque;
import org.bytedeco.javacpp.annotation.Platform;
import org.bytedeco.javacpp.annotation.Properties;
import org.bytedeco.javacpp.tools.Info;
import org.bytedeco.javacpp.tools.InfoMap;
import org.bytedeco.javacpp.tools.InfoMapper;

/**
 * Maps every C object to a plain {@code Pointer} that owns nothing, and every output argument to an
 * array. An owning pointer would take a global lock, count against JavaCPP's memory limit, and be
 * captured by a caller's open {@code PointerScope}.
 */
@NoException
@Properties(
    global = "org.sundials4j.bindings.raw.SundialsC",
    target = "org.sundials4j.bindings.raw",
    value =
        @Platform(
            library = "jnisundials4j",
            include = {
              "sundials/sundials_nvector.h",
              "sundials/sundials_matrix.h",
              "sundials/sundials_iterative.h",
              "sundials/sundials_linearsolver.h",
              "sundials/sundials_nonlinearsolver.h",
              "sunlinsol/sunlinsol_spgmr.h",
              "sunlinsol/sunlinsol_spfgmr.h",
              "sunlinsol/sunlinsol_spbcgs.h",
              "sunlinsol/sunlinsol_sptfqmr.h",
              "sunnonlinsol/sunnonlinsol_fixedpoint.h",
              "cvodes/cvodes.h",
              "cvodes/cvodes_ls.h",
              "idas/idas.h",
              "idas/idas_ls.h",
              "kinsol/kinsol.h",
              "kinsol/kinsol_ls.h",
              "s4j/bridge.h",
              "s4j/vector.h",
              "s4j/linear.h",
              "s4j/integrator.h",
              "s4j/cvodes.h",
              "s4j/idas.h",
              "s4j/kinsol.h"
            }))
public class SundialsPreset implements InfoMapper {
  /** Only C installs callbacks, so these types, and the functions that take them, are left out. */
  private static final String CALLBACK_TYPES =
      """
      ATimesFn SUNATimesFn PSetupFn SUNPSetupFn PSolveFn SUNPSolveFn SUNQRAddFn
      SUNNonlinSolSysFn SUNNonlinSolLSetupFn SUNNonlinSolLSolveFn SUNNonlinSolConvTestFn
      CVRhsFn CVRootFn CVEwtFn CVErrHandlerFn CVMonitorFn CVQuadRhsFn CVSensRhsFn CVSensRhs1Fn
      CVQuadSensRhsFn CVRhsFnB CVRhsFnBS CVQuadRhsFnB CVQuadRhsFnBS CVLsJacFn CVLsJacFnB
      CVLsJacFnBS CVLsPrecSetupFn CVLsPrecSetupFnB CVLsPrecSetupFnBS CVLsPrecSolveFn
      CVLsPrecSolveFnB CVLsPrecSolveFnBS CVLsJacTimesSetupFn CVLsJacTimesSetupFnB
      CVLsJacTimesSetupFnBS CVLsJacTimesVecFn CVLsJacTimesVecFnB CVLsJacTimesVecFnBS
      CVLsLinSysFn CVLsLinSysFnB CVLsLinSysFnBS
      IDAResFn IDARootFn IDAEwtFn IDAErrHandlerFn IDAQuadRhsFn IDASensResFn IDAQuadSensRhsFn
      IDAResFnB IDAResFnBS IDAQuadRhsFnB IDAQuadRhsFnBS IDALsJacFn IDALsJacFnB IDALsJacFnBS
      IDALsPrecSetupFn IDALsPrecSetupFnB IDALsPrecSetupFnBS IDALsPrecSolveFn IDALsPrecSolveFnB
      IDALsPrecSolveFnBS IDALsJacTimesSetupFn IDALsJacTimesSetupFnB IDALsJacTimesSetupFnBS
      IDALsJacTimesVecFn IDALsJacTimesVecFnB IDALsJacTimesVecFnBS
      KINSysFn KINErrHandlerFn KINInfoHandlerFn KINLsJacFn KINLsPrecSetupFn KINLsPrecSolveFn
      KINLsJacTimesVecFn KINDampingFn KINDepthFn
      """;

  /** The insides of objects, and printing to C streams. */
  private static final String UNUSED =
      """
      _generic_N_Vector _generic_N_Vector_Ops _generic_SUNMatrix _generic_SUNMatrix_Ops
      _generic_SUNLinearSolver _generic_SUNLinearSolver_Ops _generic_SUNNonlinearSolver
      _generic_SUNNonlinearSolver_Ops _SUNLinearSolverContent_SPGMR _SUNLinearSolverContent_SPFGMR
      _SUNLinearSolverContent_SPBCGS _SUNLinearSolverContent_SPTFQMR
      _SUNNonlinearSolverContent_FixedPoint CVadjCheckPointRec CVodeGetAdjCheckPointsInfo FILE
      SUNOutputFormat ModifiedGS ClassicalGS QRfact QRsol SUNModifiedGS SUNClassicalGS
      SUNQRfact SUNQRsol CVodeSetMonitorFrequency
      IDAadjCheckPointRec IDAGetAdjCheckPointsInfo
      """;

  @Override
  public void map(InfoMap infos) {
    infos.put(new Info("SUNDIALS_EXPORT").cppTypes().annotations());
    infos.put(new Info("SUNDIALS_STRUCT_").cppText("#define SUNDIALS_STRUCT_ struct"));
    infos.put(
        new Info("SUNDIALS_DEPRECATED_EXPORT")
            .cppText("#define SUNDIALS_DEPRECATED_EXPORT")
            .cppTypes());
    infos.put(
        new Info("SUNDIALS_DEPRECATED_EXPORT_MSG")
            .cppText("#define SUNDIALS_DEPRECATED_EXPORT_MSG(x)"));
    infos.put(
        new Info("__cplusplus", "defined(__cplusplus)", "SWIG", "defined(SWIG)").define(false));
    infos.put(new Info(CALLBACK_TYPES.strip().split("\\s+")).skip());
    infos.put(new Info(UNUSED.strip().split("\\s+")).skip());

    infos.put(
        new Info("realtype", "sunrealtype", "double")
            .cast()
            .valueTypes("double")
            .pointerTypes("double[]"));
    infos.put(
        new Info("booleantype", "sunbooleantype", "SUNErrCode", "int")
            .cast()
            .valueTypes("int")
            .pointerTypes("int[]"));
    infos.put(
        new Info("sunindextype", "long", "long int")
            .cast()
            .valueTypes("long")
            .pointerTypes("long[]"));
    infos.put(new Info("const char").valueTypes("byte").pointerTypes("String"));
    infos.put(new Info("N_Vector").cast().valueTypes("Vector").pointerTypes("VectorArray"));
    infos.put(
        new Info("SUNContext", "SUNComm", "SUNMatrix", "SUNLinearSolver", "SUNNonlinearSolver")
            .cast()
            .valueTypes("Pointer")
            .pointerTypes("Pointer"));

    infos.put(
        new Info("s4j_bridge_new")
            .javaText(
                "public static native s4j_bridge s4j_bridge_new(@Raw(withEnv = true) Object callbacks, int slots);"));
    infos.put(
        new Info("s4j_view")
            .javaText(
                "public static native @Raw(withEnv = true) Object s4j_view(Pointer data, int length);"));
    infos.put(
        new Info("s4j_bridge_set_jacobian")
            .javaText(
                "public static native int s4j_bridge_set_jacobian(s4j_bridge bridge, int role, @Raw(withEnv = true) Object array);"));
  }

  /** An {@code N_Vector}. */
  @Opaque
  @Name("_generic_N_Vector")
  public static class Vector extends Pointer {}

  /** An array of {@code N_Vector}. */
  @Opaque
  @Name("N_Vector")
  public static class VectorArray extends Pointer {}
}
