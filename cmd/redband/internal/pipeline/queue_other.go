//go:build !unix

package pipeline

import "syscall"

func awayFromTerminal() *syscall.SysProcAttr { return nil }
