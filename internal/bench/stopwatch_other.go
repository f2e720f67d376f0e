//go:build !linux

package bench

import "time"

func processTime() time.Duration { return 0 }
