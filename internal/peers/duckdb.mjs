// node duckdb.mjs SQL prints the last statement's rows as JSON, with each value as text or null.
import { DuckDBInstance } from "@duckdb/node-api";

/**
 * @param {string} sql
 * @returns {Promise<(string | null)[][]>}
 */
async function query(sql) {
  const db = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false", autoload_known_extensions: "false" });
  const result = await (await db.connect()).runAndReadAll(sql);
  return result.getRows().map((row) => row.map((cell) => (cell === null ? null : String(cell))));
}

console.log(JSON.stringify(await query(process.argv[2])));
