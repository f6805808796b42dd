foreach(name antedependence ar1 cholesky compound-symmetry exponential toeplitz unstructured)
  string(REPLACE - _ file ${name})
  lacuna_add_builtin(${name} ${name}/${file}.cpp)
endforeach()
