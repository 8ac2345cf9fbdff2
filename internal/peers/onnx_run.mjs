// node onnx_run.mjs MODEL.onnx ROWS.f32 COLUMNS prints every output as JSON, with each value as text.
import { readFileSync } from "node:fs";
import * as ort from "onnxruntime-web";

/**
 * @param {string} model
 * @param {string} rows a file of little-endian values of the model's input type, row by row
 * @param {number} columns
 * @returns {Promise<Record<string, string[]>>}
 */
async function run(model, rows, columns) {
  ort.env.wasm.numThreads = 1;
  const session = await ort.InferenceSession.create(readFileSync(model));
  const { type } = session.inputMetadata[0];
  const values = new (type === "float64" ? Float64Array : Float32Array)(Uint8Array.from(readFileSync(rows)).buffer);
  const outputs = await session.run({ columns: new ort.Tensor(type, values, [values.length / columns, columns]) });
  return Object.fromEntries(Object.entries(outputs).map(([name, tensor]) => [name, Array.from(tensor.data, String)]));
}

console.log(JSON.stringify(await run(process.argv[2], process.argv[3], Number(process.argv[4]))));
