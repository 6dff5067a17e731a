# unit/test_NAME.c is a cmocka program, and test_NAME.py a pytest file that drives the program from
# outside. Both are found by name. A pytest file that uses the `backend` fixture, or one built
# on it, becomes one CTest test for each back end.

set(TARDIGRID_TEST_BACKENDS cpu opencl cuda CACHE STRING "Back ends that the tests run on")

set(TARDIGRID_TEST_CACHE ${CMAKE_CURRENT_BINARY_DIR}/cache CACHE PATH "Compiled kernels of the tests")

# Each new equation costs PoCL seconds of compiling. So every test runs on every back end and under
# the sanitizers, but only the first back end gets all of its variants.
option(TARDIGRID_TEST_ALL "Run every variant of every test everywhere" OFF)
if(NOT TARDIGRID_TEST_ALL)
  set(sample --sample)
endif()

# The first python3 on PATH is often a private one that lacks the system's packages.
if(NOT TARDIGRID_TEST_PYTHON)
  set(modules "pytest, matplotlib, numpy, scipy, netCDF4, xarray, yaml, vtkmodules")
  cmake_path(CONVERT "$ENV{PATH}" TO_CMAKE_PATH_LIST folders)
  foreach(folder IN LISTS folders ITEMS /usr/local/bin /usr/bin)
    execute_process(COMMAND ${folder}/python3 -c "import ${modules}" RESULT_VARIABLE status
                    OUTPUT_QUIET ERROR_QUIET)
    if(status EQUAL 0)
      set(TARDIGRID_TEST_PYTHON ${folder}/python3 CACHE FILEPATH "Python for the tests" FORCE)
      break()
    endif()
  endforeach()
endif()
pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)

# The program must build without the tests' packages, yet a suite that lacks them must not pass.
if(NOT TARDIGRID_TEST_PYTHON OR NOT CMOCKA_FOUND)
  message(STATUS "No tests: they need cmocka and a python3 with ${modules}; tools/test gets them")
  add_test(NAME test_packages_are_installed COMMAND ${CMAKE_COMMAND} -E false)
  return()
endif()

# One thread each, since CTest already fills the cores with tests. PoCL would compile each kernel
# anew for each shape of work group.
set(environment
    TARDIGRID=$<TARGET_FILE:tardigrid>
    XDG_CACHE_HOME=${TARDIGRID_TEST_CACHE}
    PYTHONDONTWRITEBYTECODE=1
    PYTEST_DISABLE_PLUGIN_AUTOLOAD=1
    OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 POCL_MAX_PTHREAD_COUNT=1
    POCL_WORK_GROUP_SPECIALIZATION=0)
file(MAKE_DIRECTORY ${TARDIGRID_TEST_CACHE})

if(TARDIGRID_SANITIZE)
  # A report must not pass for the program's own exit status 1. LLVM, inside PoCL, replaces the
  # signal stack that ASan would free. GCC 12's LeakSanitizer misreads the thread-local storage of
  # libraries loaded at run time.
  list(APPEND environment
       ASAN_OPTIONS=exitcode=99:allocator_may_return_null=1:use_sigaltstack=0:intercept_tls_get_addr=0
       UBSAN_OPTIONS=exitcode=99:print_stacktrace=1
       LSAN_OPTIONS=print_suppressions=0:suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.txt)
endif()

# What `tools/test --quick` runs: the tests of the solver and the theory on the first back end.
list(GET TARDIGRID_TEST_BACKENDS 0 first)
set(quick "architecture|slots|commands|theory|states|following|floquet|typing|output|unit\\..*|(convergence|delays|disturbances")
string(APPEND quick "|failures|forcing|impulses|regimes|space|sweep|switches|totals|units)\\.${first}")

function(register name label)
  if(name MATCHES "^(${quick})$")
    list(APPEND label quick)
  endif()
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES LABELS "${label}" ENVIRONMENT "${environment}" TIMEOUT 900
                       SKIP_RETURN_CODE 77)
endfunction()

file(GLOB unit_sources CONFIGURE_DEPENDS unit/test_*.c)
foreach(source IN LISTS unit_sources)
  cmake_path(GET source STEM target)
  add_executable(${target} ${source})
  target_link_libraries(${target} PRIVATE tardigrid_core PkgConfig::CMOCKA)
  string(REGEX REPLACE "^test_" "unit." name ${target})
  register(${name} unit ${target})
endforeach()

file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${scripts})
if(TARDIGRID_SANITIZE)
  # Oclgrind checks the kernels, which are the same in both builds, and must be loaded before ASan.
  # The others run no C that the rest do not, and take long.
  list(FILTER scripts EXCLUDE REGEX "test_(oclgrind|install|library|manual|plot|published|cases)\\.py$")
  list(FILTER scripts EXCLUDE REGEX "test_(architecture|slots)\\.py$")
endif()
foreach(script IN LISTS scripts)
  cmake_path(GET script STEM stem)
  string(REGEX REPLACE "^test_" "" name ${stem})
  set(pytest ${TARDIGRID_TEST_PYTHON} -m pytest ${script})
  if(TARDIGRID_SANITIZE)
    list(APPEND pytest ${sample})
  endif()
  file(STRINGS ${script} uses_backend REGEX "[( ](backend|simulate|sweep|solve)[,)]")
  if(name STREQUAL "ranks" AND NOT MPI_C_FOUND)
    register(${name} common sh -c "exit 77")
  elseif(uses_backend)
    # The file's other tests run once, with the first back end.
    set(selection "")
    foreach(backend IN LISTS TARDIGRID_TEST_BACKENDS)
      register(${name}.${backend} ${backend} ${pytest} --backend=${backend} ${selection})
      if(backend STREQUAL "opencl")
        set_tests_properties(${name}.${backend} PROPERTIES COST 100) # the slowest start first
      endif()
      set(selection --backend-tests-only ${sample})
      # The host side of a device is the same whatever the equations, and PoCL compiles slowly.
      if(TARDIGRID_SANITIZE AND NOT name MATCHES "^(failures|impulses|resume)$")
        break()
      endif()
    endforeach()
  else()
    register(${name} common ${pytest})
  endif()
endforeach()

if(TARDIGRID_HAS_CUDA)
  # One library stands for both the driver and cuFFT.
  add_library(cuda_double SHARED cuda/double.c)
  target_include_directories(cuda_double PRIVATE ${PROJECT_SOURCE_DIR})
  target_include_directories(cuda_double SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
  set(double ${CMAKE_CURRENT_BINARY_DIR}/double)
  set_target_properties(cuda_double PROPERTIES OUTPUT_NAME cuda SOVERSION 1 C_VISIBILITY_PRESET default
                        LIBRARY_OUTPUT_DIRECTORY ${double})
  file(STRINGS ${CUFFT_HEADERS}/cufft.h major REGEX "define CUFFT_VER_MAJOR")
  string(REGEX MATCH "[0-9]+" major "${major}")
  file(MAKE_DIRECTORY ${double})
  file(CREATE_LINK libcuda.so.1 ${double}/libcufft.so.${major} SYMBOLIC)
  list(APPEND environment TARDIGRID_CUDA_DOUBLE=${double})
  register(cuda.host cuda ${TARDIGRID_TEST_PYTHON} -m pytest ${CMAKE_CURRENT_SOURCE_DIR}/cuda/test_host.py)
  if(NOT TARDIGRID_SANITIZE)
    add_executable(test_compile cuda/test_compile.c)
    target_link_libraries(test_compile PRIVATE tardigrid_core PkgConfig::CMOCKA)
    register(cuda.compile cuda test_compile)
  endif()
endif()
