"""The few calls of Python's onnxruntime that the manual makes, passed on to the same runtime under Node.

Debian does not package the Python module.
"""

import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import onnx


@dataclass
class ModelMetadata:
    custom_metadata_map: dict[str, str]


class InferenceSession:
    def __init__(self, path: str) -> None:
        self._path = path
        self._model = onnx.load(path)

    def get_modelmeta(self) -> ModelMetadata:
        return ModelMetadata({entry.key: entry.value for entry in self._model.metadata_props})

    def run(self, output_names: list[str], input_feed: dict[str, np.ndarray]) -> list[np.ndarray]:
        rows = input_feed[self._model.graph.input[0].name]
        if rows.dtype != np.float32:
            raise TypeError(f"the input is {rows.dtype}, not float32")
        with tempfile.NamedTemporaryFile() as file:
            rows.tofile(file.name)
            script = Path(__file__).parent.parent / "onnx_run.mjs"
            outputs = json.loads(subprocess.check_output(["node", script, self._path, file.name, str(rows.shape[1])]))
        return [self._typed(name, outputs[name], len(rows)) for name in output_names]

    def _typed(self, name: str, texts: list[str], rows: int) -> np.ndarray:
        tensor = next(output for output in self._model.graph.output if output.name == name).type.tensor_type
        values = np.array(texts, dtype=object)
        if tensor.elem_type != onnx.TensorProto.STRING:
            values = values.astype(float).astype(onnx.mapping.TENSOR_TYPE_TO_NP_TYPE[tensor.elem_type])
        return values.reshape(rows, -1) if len(tensor.shape.dim) > 1 else values
