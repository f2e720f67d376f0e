//go:build unix

package cluster_test

import (
	"syscall"
	"testing"
)

func needFreezing(testing.TB) {}

func (p *process) freeze() { _ = p.cmd.Process.Signal(syscall.SIGSTOP) }
func (p *process) thaw()   { _ = p.cmd.Process.Signal(syscall.SIGCONT) }
