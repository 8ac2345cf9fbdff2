//go:build unix

package pipeline

import "syscall"

// awayFromTerminal keeps the terminal's Ctrl-C and hang-up from killing sbatch or scancel half-way.
func awayFromTerminal() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
