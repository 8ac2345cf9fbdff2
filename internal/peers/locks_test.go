package peers

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	kit "github.com/redband-rail/redband/internal/testkit"
)

// lockingCommands take each kind of lock: a dataset's, and a run's.
func lockingCommands(t *testing.T) [][]string {
	recipe := write(t, filepath.Join(t.TempDir(), "little.toml"), []byte(littleRecipe))
	return [][]string{
		{redband, "generate", "detection", "--rows", "100", "--shard", "0/2", "--out", t.TempDir()},
		{redband, "run", recipe, "--out", t.TempDir()},
	}
}

// flock(2) says that on NFS a file must be open for writing to take an exclusive lock. strace shows how ours are opened.
func TestLockedFilesAreOpenForWriting(t *testing.T) {
	locking := regexp.MustCompile(`flock\(\d+<(.*?)>, LOCK_EX`)
	for _, command := range lockingCommands(t) {
		path := filepath.Join(t.TempDir(), "trace")
		run(t, "strace", append([]string{"-f", "-y", "-e", "trace=openat,flock", "-o", path}, command...)...)
		trace := string(kit.Must(os.ReadFile(path)))
		locks := locking.FindAllStringSubmatchIndex(trace, -1)
		if len(locks) == 0 {
			t.Errorf("%s took no lock", command[1])
		}
		for _, lock := range locks {
			file := trace[lock[2]:lock[3]]
			opening, _, _ := strings.Cut(trace[strings.LastIndex(trace[:lock[0]], `"`+file+`"`):], "\n")
			if !strings.Contains(opening, "O_RDWR") {
				t.Errorf("%s opens %s", command[1], opening)
			}
		}
	}
}

// Lustre without -o flock answers ENOSYS, and NFS without its lock service ENOLCK.
func TestAFileSystemWithoutLocksIsNamed(t *testing.T) {
	for _, answer := range []string{"ENOSYS", "ENOLCK"} {
		for _, command := range lockingCommands(t) {
			args := append([]string{"-f", "-e", "trace=flock", "-e", "inject=flock:error=" + answer, "-o", os.DevNull}, command...)
			said, err := exec.Command("strace", args...).CombinedOutput()
			if err == nil || !strings.Contains(string(said), "mount Lustre with -o flock") {
				t.Errorf("after %s, %s says: %s", answer, command[1], said)
			}
		}
	}
}
