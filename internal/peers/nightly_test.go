package peers

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	kit "github.com/redband-rail/redband/internal/testkit"
)

// manifest returns a run's manifest, which holds the SHA-256 of every dataset and model.
func manifest(t *testing.T, out string) string {
	run(t, redband, "verify", out)
	return string(kit.Must(os.ReadFile(filepath.Join(out, "latest", "manifest.json"))))
}

// This sbatch makes shard 2 of the first job array fail, and passes everything else on.
const sabotage = `#!/usr/bin/env bash
if mkdir "$0.once" 2>/dev/null; then
	set -- "${@/#--wrap=/--wrap=[ \$SLURM_ARRAY_TASK_ID != 2 ] || exit 1; }"
fi
exec /usr/bin/sbatch "$@"
`

func TestSlurmGivesTheLocalRun(t *testing.T) {
	dir := t.TempDir()
	local := filepath.Join(dir, "local")
	run(t, redband, "run", "smoke", "--out", local)
	write(t, filepath.Join(dir, "sbatch"), []byte(sabotage))
	script := `"$0" run smoke --slurm --out "$1/it's plain" 2>&1 && echo SECOND && PATH=$1:$PATH "$0" run smoke --slurm --out "$1/failing" 2>&1`
	log := run(t, "timeout", "-s", "KILL", "600", "unshare", "--net", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc",
		"./slurm.sh", filepath.Join(dir, "cluster"), "sh", "-c", script, redband, dir)
	for _, out := range []string{"it's plain", "failing"} {
		if manifest(t, filepath.Join(dir, out)) != manifest(t, local) {
			t.Errorf("%s differs from the local run", out)
		}
	}
	plain, failing, _ := strings.Cut(log, "SECOND")
	if strings.Count(plain, "submitted") != 4 || strings.Count(failing, "submitted") != 8 || !strings.Contains(failing, "generate, shards 2\n") {
		t.Errorf("only the failed shard should be submitted again:\n%s", log)
	}
}

func TestAFullDiskLeavesEarlierOutputIntact(t *testing.T) {
	script := `mount -t tmpfs -o size=60m none "$1" && cd "$1" || exit 1
		"$0" generate detection --rows 1000 --out data && "$0" run smoke --out out >/dev/null || exit 1
		"$0" generate jointless --rows 200000 --out data 2>&1; echo "exit $?"
		"$0" run smoke --seed 2 --out out 2>&1; echo "exit $?"
		"$0" verify data && "$0" verify out && ls out/runs | wc -l`
	said := run(t, "unshare", "--mount", "sh", "-c", script, redband, t.TempDir())
	if strings.Count(said, "cannot write: no space left on device\nexit 1\n") != 2 || !strings.Contains(said, "1000 rows") || !strings.HasSuffix(said, "\n1\n") {
		t.Error(said)
	}
}

// Both start from a clone of the last commit, as a user's would.
func TestInstalledProgramsRunOutsideTheCheckout(t *testing.T) {
	dir := t.TempDir()
	clone, platform := filepath.Join(dir, "clone"), runtime.GOOS+"/"+runtime.GOARCH
	run(t, "git", "clone", "--quiet", "file://"+kit.Must(filepath.Abs("../..")), clone)
	run(t, "make", "-C", clone, "dist", "PLATFORMS="+platform)
	run(t, "sh", "-c", `cd "$0/dist" && sha256sum -c SHA256SUMS && tar -xzf *.tar.gz --strip-components=1 -C "$1" && cd .. && GOBIN=$1/bin go install ./cmd/redband`, clone, dir)
	if err := os.RemoveAll(clone); err != nil {
		t.Fatal(err)
	}
	for _, program := range []string{"redband", "bin/redband"} {
		c := exec.Command(filepath.Join(dir, program), "run", "smoke")
		if c.Dir = t.TempDir(); !strings.Contains(output(t, c), "mean recall") {
			t.Errorf("%s printed no table", program)
		}
	}
}
