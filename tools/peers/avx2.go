package main

import (
	"encoding/json"
	"errors"
	"io"
	"os"

	"github.com/sparsecode/sparsecode/runtime"
	"github.com/sparsecode/sparsecode/runtime/matfile"
)

// avx2Name is the peer that is this program again, with AVX-512 turned off.
const avx2Name = "AVX2"

// serve answers requests as peers.py does, with our cold times.
func (s session) serve() error {
	var a, b *runtime.Matrix
	for requests, replies := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout); ; {
		var request []string
		err := requests.Decode(&request)
		switch {
		case err == io.EOF:
			return nil
		case err != nil:
		case request[0] == "version":
			err = replies.Encode("runs the " + runtime.Kernel() + " kernel")
		case request[0] == "load":
			if a, b, err = s.read(request[1], request[2]); err == nil {
				err = replies.Encode("")
			}
		default:
			m := samples{}
			nnz, failure := s.ours(a, b, m)
			if err = failure; err == nil {
				err = replies.Encode(timing{m.median("cold"), m.median("cold"), nnz})
			}
		}
		if err != nil {
			return err
		}
	}
}

func (s session) read(pathA, pathB string) (a, b *runtime.Matrix, err error) {
	a, _, errA := matfile.Read(s.ctx, pathA, matfile.Options{})
	if pathB == pathA {
		return a, a, errA
	}
	b, _, errB := matfile.Read(s.ctx, pathB, matfile.Options{})
	return a, b, errors.Join(errA, errB)
}
