lacuna_add_builtin(ar1 ar1/ar1.cpp)
lacuna_add_builtin(toeplitz toeplitz/toeplitz.cpp)
lacuna_add_builtin(unstructured unstructured/unstructured.cpp)
