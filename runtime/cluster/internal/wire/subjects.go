package wire

import (
	"crypto/rand"
	"strings"
)

// All traffic, replies included, is under "sparsecode.", so one permission on a
// shared server covers it. RollCall and Alive must stay the same in all versions.

// RollCall is where a master asks all workers for a Hello.
const RollCall = "sparsecode.rollcall"

// Alive is where a worker says Hello.
func Alive(worker string) string { return "sparsecode.alive." + worker }

// Orders is where a worker gets the Order and the Release of a task.
func Orders(worker, task string) string { return "sparsecode.orders." + worker + "." + task }

// Inputs is where the master offers the input blocks of a task.
func Inputs(task string) string { return "sparsecode.inputs." + task }

// Result is where a worker offers the result of a task.
func Result(task string) string { return "sparsecode.result." + task }

// NewInbox returns a subject for replies that nobody else uses.
func NewInbox() string { return "sparsecode.inbox." + NewID() }

// NewID returns a name for a worker or a task that is unique everywhere.
func NewID() string { return rand.Text() }

// ID returns the worker or task that a subject ends in.
func ID(subject string) string { return subject[strings.LastIndexByte(subject, '.')+1:] }
