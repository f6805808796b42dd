lacuna_add_builtin(normal normal/normal.cpp)
lacuna_add_builtin(lts lts/lts.cpp)
lacuna_add_builtin(skew-normal skew-normal/skew_normal.cpp)
