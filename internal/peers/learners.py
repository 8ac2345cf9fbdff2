"""learners.py xgboost|sklearn TRAIN TEST COLUMNS fits a peer, and prints its time and accuracy as JSON.

The files hold little-endian float32 values, row by row, with the class last.
"""

import json
import sys
import time
import warnings
from collections.abc import Callable

import numpy as np
import threadpoolctl
import xgboost
from sklearn.neural_network import MLPClassifier

Predict = Callable[[np.ndarray], np.ndarray]
CORES = 2


def fit_xgboost(x: np.ndarray, y: np.ndarray) -> Predict:
    settings = {"objective": "multi:softmax", "num_class": int(y.max()) + 1, "tree_method": "hist"}
    settings |= {"max_depth": 6, "max_bin": 256, "nthread": CORES}
    model = xgboost.train(settings, xgboost.DMatrix(x, y, nthread=CORES), 30)
    return lambda rows: model.predict(xgboost.DMatrix(rows))


def fit_sklearn(x: np.ndarray, y: np.ndarray) -> Predict:
    mean, deviation = np.nanmean(x, axis=0), np.nanstd(x, axis=0) + 1e-9
    model = MLPClassifier((256, 128), batch_size=256, max_iter=10, random_state=1)
    model.fit(np.nan_to_num((x - mean) / deviation), y)
    return lambda rows: model.predict(np.nan_to_num((rows - mean) / deviation))


def main(peer: str, train_path: str, test_path: str, columns: int) -> None:
    warnings.simplefilter("ignore")  # ten epochs do not converge, and are not meant to
    train, test = (np.fromfile(path, "<f4").reshape(-1, columns) for path in (train_path, test_path))
    x, y = np.ascontiguousarray(train[:, :-1]), train[:, -1].astype(int)
    with threadpoolctl.threadpool_limits(CORES):
        start = time.perf_counter()
        predict = {"xgboost": fit_xgboost, "sklearn": fit_sklearn}[peer](x, y)
        seconds = time.perf_counter() - start
    accuracy = float(np.mean(predict(test[:, :-1]) == test[:, -1]))
    blas = [f"{pool['internal_api']} {pool.get('architecture')}" for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"]
    print(json.dumps({"Seconds": seconds, "Accuracy": accuracy, "BLAS": ", ".join(blas)}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3], int(sys.argv[4]))
