//go:build !unix

package cluster_test

import "testing"

func needFreezing(t testing.TB) { t.Skip("this system has no SIGSTOP") }

func (*process) freeze() {}
func (*process) thaw()   {}
