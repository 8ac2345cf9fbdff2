// Package peers checks and times redband against outside tools: ngspice, ONNX Runtime, DuckDB,
// Arrow, Slurm, XGBoost and scikit-learn. It also holds the tests that are too slow for `make test`.
//
// It is a module of its own so that none of that reaches the product. Run it with
// `make test-peers` and `make bench`, which install the tools. A missing tool is a failure.
package peers
