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

// 32 or 64, as SUNDIALS was built. It bounds `global_length`, and nothing else.
int s4j_index_bits(void);

void *s4j_vector_data(N_Vector vector);

// Operations on a bridge's vectors wait in a queue. This does them, as a reader or writer needs.
void s4j_vectors_settle(s4j_bridge *bridge);

// Threads share the operations on vectors of at least this length, in whole strips.
enum { S4J_STRIP = 4096 };
void s4j_vectors_share(s4j_bridge *bridge, int shortest);
void s4j_vectors_work(s4j_bridge *bridge, int from, int to);

#ifdef __cplusplus
}
#endif
#endif
