package atomicfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

// renameLikeWindows is MoveFileEx for links to folders: it replaces nothing.
func renameLikeWindows(from, to string) error {
	if _, err := os.Lstat(to); err == nil {
		return fs.ErrPermission
	}
	return os.Rename(from, to)
}

func TestALinkMovesWhereItCannotBeReplaced(t *testing.T) {
	link := filepath.Join(t.TempDir(), "latest")
	leadsTo := func(want string) {
		t.Helper()
		entries, _ := os.ReadDir(filepath.Dir(link))
		if got, _ := os.Readlink(link); got != want || len(entries) != 1 {
			t.Errorf("the link leads to %q, want %q; the folder holds %v", got, want, entries)
		}
	}
	for _, target := range []string{"first", "second"} {
		if err := point(link, target, renameLikeWindows); err != nil {
			t.Fatal(err)
		}
		leadsTo(target)
	}
	if err := os.Rename(link, aside(link)); err != nil { // as after a kill between the two steps
		t.Fatal(err)
	}
	if err := Mend(link); err != nil {
		t.Fatal(err)
	}
	leadsTo("second")
}
