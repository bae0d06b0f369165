cmake_minimum_required(VERSION 3.18)
project(sundials4j_glue C)

find_path(KLU_INCLUDE klu.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(KLU_LIBRARY klu REQUIRED)
file(WRITE ${CMAKE_BINARY_DIR}/klu-library ${KLU_LIBRARY})
file(WRITE ${CMAKE_BINARY_DIR}/sundials-prefix ${SUNDIALS_PREFIX})

file(GLOB sources CONFIGURE_DEPENDS src/*.c)
add_library(glue STATIC ${sources})
set_target_properties(glue PROPERTIES C_STANDARD 11 POSITION_INDEPENDENT_CODE ON)
target_compile_options(glue PRIVATE
  -Wall -Wextra -Werror -flto -ffat-lto-objects -fno-math-errno -fno-semantic-interposition -fopenmp-simd)
target_include_directories(glue PRIVATE include)
target_include_directories(glue SYSTEM PRIVATE
  ${SUNDIALS_PREFIX}/include ${KLU_INCLUDE} ${JDK_HOME}/include ${JDK_HOME}/include/linux)

# Static libraries where there are any, so that the native jar runs without SUNDIALS installed.
set(options "\"${CMAKE_BINARY_DIR}/libglue.a\"\n")
foreach(part cvodes idas kinsol sunlinsolspgmr sunlinsolspfgmr sunlinsolspbcgs sunlinsolsptfqmr
        sunnonlinsolfixedpoint core)
  unset(library CACHE)
  find_library(library NAMES libsundials_${part}.a sundials_${part}
    PATHS ${SUNDIALS_PREFIX} PATH_SUFFIXES lib lib64 lib/${CMAKE_LIBRARY_ARCHITECTURE}
    NO_DEFAULT_PATH)
  if(library)
    string(APPEND options "\"${library}\"\n")
    if(NOT library MATCHES "\\.a$")
      get_filename_component(folder ${library} DIRECTORY)
      string(APPEND options "\"-Wl,-rpath,${folder}\"\n")
    endif()
  elseif(NOT part STREQUAL core) # SUNDIALS 6 has no such library.
    message(FATAL_ERROR "${SUNDIALS_PREFIX} has no library sundials_${part}")
  endif()
endforeach()
string(APPEND options "-flto=auto -Wl,--exclude-libs,ALL -Wl,--no-undefined -static-libstdc++ -static-libgcc\n")
file(WRITE ${CMAKE_BINARY_DIR}/link-options "${options}-ldl -lm\n")
