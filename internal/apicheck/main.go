// Command apicheck fails if a module breaks the exported API of its release. Run `make api`.
//
//	apicheck RELEASED_DIR CURRENT_DIR
//
// The judge is golang.org/x/exp/apidiff. Its own command compares package by package, so it takes a type that moved
// behind an alias for a break and never looks inside it. Here each module is first made into one package.
package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: apicheck RELEASED_DIR CURRENT_DIR")
		os.Exit(2)
	}
	found, err := breaks(os.Args[1], os.Args[2])
	if err != nil {
		fmt.Fprintln(os.Stderr, "apicheck:", err)
		os.Exit(2)
	}
	if len(found) > 0 {
		fmt.Printf("These changes break programs written against the release:\n  %s\n", strings.Join(found, "\n  "))
		os.Exit(1)
	}
	fmt.Println("The released API is kept.")
}

func breaks(releasedDir, currentDir string) ([]string, error) {
	released, releasedErr := load(releasedDir)
	current, currentErr := load(currentDir)
	if err := errors.Join(releasedErr, currentErr); err != nil {
		return nil, err
	}
	var found []string
	for _, change := range apidiff.Changes(released.flat, current.flat).Changes {
		if !change.Compatible {
			found = append(found, strings.NewReplacer(publicMark, "", hiddenMark, "").Replace(change.Message))
		}
	}
	return found, nil
}

func load(dir string) (*module, error) {
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes | packages.NeedModule}, "./...")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	if len(loaded) == 0 || packages.PrintErrors(loaded) > 0 {
		return nil, fmt.Errorf("%s: it does not build", dir)
	}
	m := newModule(loaded[0].Module.Path)
	for _, p := range loaded {
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); m.isPublic(object) {
				m.add(object)
			}
		}
	}
	return m, nil
}
