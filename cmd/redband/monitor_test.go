package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/redband-rail/redband/internal/testkit"
)

const (
	lineModel   = "../../models/testdata/format2/field.model"
	exampleLog  = "../../docs/examples/log.csv"
	exampleLine = "../../docs/examples/line.csv"
)

func TestMonitorReplaysFollowsAndResumes(t *testing.T) {
	dir := t.TempDir()
	page, state := filepath.Join(dir, "line.html"), filepath.Join(dir, "line.state")
	whole := succeed(t, "monitor", lineModel, exampleLog, "--line", exampleLine, "--report", page).stdout
	contains(t, whole, "time,section,event,kind,mode,candidates,probability,", "107G,raised,fault,32", "107G,cleared,fault", "103G,raised,fault", "moved on")
	contains(t, string(kit.Must(os.ReadFile(page))), "rail may be broken", "Transmit cable short", "<svg")

	rows := strings.SplitAfter(string(kit.Must(os.ReadFile(exampleLog))), "\n")
	header, events, _ := strings.Cut(whole, "\n")
	var resumed string
	for _, part := range [][]string{rows[1:553], rows[553:702], rows[300:], rows[1:]} {
		r := try(rows[0]+strings.Join(part, ""), "monitor", lineModel, "-", "--line", exampleLine, "--state", state)
		if resumed += strings.TrimPrefix(r.stdout, header+"\n"); r.code != 0 {
			t.Fatal(r.stderr)
		}
	}
	if resumed != events {
		t.Errorf("in four runs:\n%s\nin one:\n%s", resumed, events)
	}
	contains(t, succeed(t, "monitor", lineModel, exampleLog, "--line", exampleLine, "--state", state, "--accept", "103G").stdout, "103G,cleared,fault", "accepted")
}

func TestMonitorRefusesWhatItCannotUse(t *testing.T) {
	notState := kit.File(t, "notes.txt", "my notes")
	for want, args := range map[string][]string{
		"field population":       {archive + "jointless.model", exampleLog, "--line", exampleLine},
		"column time is missing": {lineModel, exampleLine, "--line", exampleLine},
		"carrier_hz":             {lineModel, exampleLog, "--line", exampleLog},
		"not a monitor's state":  {lineModel, exampleLog, "--line", exampleLine, "--state", notState},
		"both input and output":  {lineModel, exampleLog, "--line", exampleLine, "--report", exampleLog},
		"--stand":                {lineModel, exampleLog, "--line", exampleLine, "--stand", "0s"},
	} {
		r := try("", append([]string{"monitor"}, args...)...)
		if contains(t, r.stderr, want); r.code == 0 || r.stdout != "" {
			t.Errorf("%s: exit %d, and %q", want, r.code, r.stdout)
		}
	}
}

func TestAHistoryIsGeneratedAndScored(t *testing.T) {
	dir := t.TempDir()
	succeed(t, "generate", "history", "--days", "0.1", "--cadence", "2", "--faults", "1000", "--repair-min", "300", "--repair-max", "600", "--out", dir)
	contains(t, succeed(t, "evaluate", lineModel, dir).stdout, "drop the relay, within 10 s", "limits of ±20 %")
	contains(t, succeed(t, "monitor", lineModel, filepath.Join(dir, "log.parquet"), "--line", filepath.Join(dir, "line.csv")).stdout, "raised,fault")
}
