package main

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
)

//go:embed peers.py
var script string

// process is a peer that runs in a process of its own.
type process struct {
	name     string
	cmd      *exec.Cmd
	requests io.WriteCloser
	replies  *json.Decoder
}

func (s session) start(name string) (*process, error) {
	p := &process{name: name, cmd: exec.Command(s.interpreter, "-c", script, name, s.graphblas)}
	// Newer GraphBLAS would keep its compiled kernels in the home folder.
	setting := "GRAPHBLAS_CACHE_PATH=" + s.dir
	if name == avx2Name {
		p.cmd, setting = exec.Command(os.Args[0], "-serve"), "GODEBUG=cpu.avx512f=off"
	}
	p.cmd.Stderr, p.cmd.Env = os.Stderr, append(os.Environ(), setting)
	out, err := p.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if p.requests, err = p.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	p.replies = json.NewDecoder(out)
	version, err := ask[string](p, "version")
	if err != nil {
		p.close()
		return nil, fmt.Errorf("%w; on Debian: apt-get install python3-scipy libgraphblas-dev", err)
	}
	fmt.Printf("%s %s\n", name, version)
	return p, nil
}

func ask[Reply string | float64 | timing](p *process, request ...string) (reply Reply, err error) {
	if err = json.NewEncoder(p.requests).Encode(request); err == nil {
		err = p.replies.Decode(&reply)
	}
	if err != nil {
		return reply, fmt.Errorf("%s failed at %s: %w", p.name, request[0], err)
	}
	return reply, nil
}

func (p *process) close() {
	p.requests.Close()
	_ = p.cmd.Wait() // it has already printed any error
}
