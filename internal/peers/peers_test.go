package peers

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// python is Debian's, which alone sees Debian's modules.
const python = "/usr/bin/python3"

var (
	scratch string // lives as long as the tests
	redband string // the built program
)

// shared returns the path of a public test file. They are not part of this repository.
func shared(t testing.TB, name string) string {
	dir := os.Getenv("REDBAND_PUBLIC_DATA")
	if dir == "" {
		dir = "../../../shared/data"
	}
	path := filepath.Join(dir, name)
	if _, err := os.Stat(path); err != nil {
		t.Fatalf("%v: docs/development.md says where the public test files come from", err)
	}
	return path
}

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "redband-peers-"); err != nil {
		panic(err)
	}
	redband = filepath.Join(scratch, "redband")
	build := exec.Command("go", "build", "-o", redband, "./cmd/redband")
	build.Dir, build.Env, build.Stderr = "../..", append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
	code := 1
	if build.Run() == nil {
		code = m.Run()
	}
	_ = os.RemoveAll(scratch)
	os.Exit(code)
}

// output runs a command that must succeed, and returns its standard output.
func output(t testing.TB, c *exec.Cmd) string {
	t.Helper()
	var stderr bytes.Buffer
	c.Stderr = &stderr
	out, err := c.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", c, err, out, stderr.String())
	}
	return string(out)
}

func run(t testing.TB, name string, args ...string) string {
	t.Helper()
	return output(t, exec.Command(name, args...))
}

func write(t testing.TB, path string, content []byte) string {
	t.Helper()
	if err := os.WriteFile(path, content, 0o777); err != nil {
		t.Fatal(err)
	}
	return path
}
