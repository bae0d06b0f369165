// An N_Vector with SIMD kernels and fused operations, whose reductions can go through Java.
#ifndef S4J_VECTOR_H
#define S4J_VECTOR_H

#include <s4j/bridge.h>
#include <sundials/sundials_nvector.h>

#ifdef __cplusplus
extern "C" {
#endif

// Unless `serial`, every reduction is completed by the bridge's vector space.
N_Vector s4j_vector_new(s4j_bridge *bridge, int length, sunindextype global_length, int serial);

void *s4j_vector_data(N_Vector vector);

#ifdef __cplusplus
}
#endif
#endif
