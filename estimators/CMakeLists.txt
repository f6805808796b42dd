lacuna_add_builtin(ls ls/least_squares.cpp)
lacuna_add_builtin(em-ml em-ml/em_ml.cpp em-ml/ascent.cpp em-ml/objective.cpp em-ml/rounded_kink.cpp)
lacuna_add_builtin(mml mml/mml.cpp mml/ranking.cpp)
