package main

import (
	"testing"

	"github.com/redband-rail/redband/cmd/redband/internal/recipe"
	kit "github.com/redband-rail/redband/internal/testkit"
)

// The rows are those of release 0.1.0's built-in recipes.
func TestAStoredRecipeKeepsThePapersPopulation(t *testing.T) {
	for _, c := range []struct {
		text        string
		field, note bool
		rows        int
	}{
		{"seed = 2", false, false, 560000},
		{`base = "quick"`, false, true, 560000},
		{"format = 1\nbase = 'nightly'", false, true, 3200000},
		{"base = 'paper'", false, false, 3200000},
		{"format = 2\nbase = 'quick'\njointless.rows = 9", true, false, 9},
		{"[jointless.population.field]\nsensors = 'nine'", true, false, 560000},
	} {
		r := kit.Must(recipe.Parse([]byte(c.text)))
		if j := r.Jointless; j.Population.IsField() != c.field || j.Rows != c.rows || (r.Notes != nil) != c.note {
			t.Errorf("%q gives %d rows, field %v and the notes %q", c.text, j.Rows, j.Population.IsField(), r.Notes)
		}
	}
	if kit.Must(recipe.Load(archive + "recipe.toml")).Jointless.Population.IsField() {
		t.Error("the archived recipe of format 1 moved to the field")
	}
	_, err := recipe.Parse([]byte("[jointless.population.field]\nsensor = 'nine'"))
	kit.Refused(t, err, "line 2", "did you mean jointless.population.field.sensors")
}
