lacuna_add_builtin(normal normal/normal.cpp)
lacuna_add_builtin(lts lts/lts.cpp)
lacuna_add_builtin(skew-normal skew-normal/skew_normal.cpp)
lacuna_add_builtin(skew-t skew-t/skew_t.cpp skew-t/student_tail.cpp)
