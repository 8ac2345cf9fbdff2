package datasets

// Simulated reports whether redband generated a table's rows. A dataset says so in its manifest. A copy in
// another format is known by the simulator's truth: columns that nobody can measure on a line.
func (t *Table) Simulated() bool {
	if m := t.Manifest; m != nil && (m.Recipe != "" || m.Stage == "generate") {
		return true
	}
	return t.Schema.Task() != Generic && (t.Schema.Has("true_ballast_ohm_km") || t.Schema.Has("true_release_v"))
}
