"""Runs ONNX's checker, with shape inference, on a file, and prints its metadata as JSON."""

import json
import sys

import onnx


def main(path: str) -> None:
    model = onnx.load(path)
    onnx.checker.check_model(model, full_check=True)
    print(json.dumps({entry.key: entry.value for entry in model.metadata_props}))


if __name__ == "__main__":
    main(sys.argv[1])
