// Package broker runs a NATS server inside the process, for a cluster that has
// none. It is apart from package cluster so that masters and workers need not
// link the server.
package broker

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// Broker is a running NATS server.
type Broker struct {
	server *server.Server
	// ballast is never used, but makes garbage collections rarer. The server
	// allocates every large message anew, and with its small heap would spend
	// a third of its time collecting them and faulting the memory back in.
	ballast []byte
}

// Start returns a broker that is ready for connections. The caller must close it.
func Start(o Options) (*Broker, error) {
	settings, err := o.settings()
	if err != nil {
		return nil, err
	}
	s, err := server.NewServer(settings)
	if err != nil {
		return nil, err
	}
	log := logger{o.Log, make(chan error, 1)}
	s.SetLogger(log, false, false)
	s.Start()
	for !s.ReadyForConnections(30 * time.Millisecond) {
		select {
		case err := <-log.fatal:
			s.Shutdown()
			return nil, fmt.Errorf("cannot start the broker: %w", err)
		default:
		}
	}
	return &Broker{s, make([]byte, 32<<20)}, nil
}

// URL returns where the broker listens. It holds no secret.
func (b *Broker) URL() string { return b.server.ClientURL() }

// Close disconnects every client and stops listening.
func (b *Broker) Close() {
	b.server.Shutdown()
	b.server.WaitForShutdown()
}

// logger passes on the server's warnings and errors. The server calls Fatalf
// when it cannot start.
type logger struct {
	log   func(string)
	fatal chan error
}

func (logger) Noticef(string, ...any) {}
func (logger) Debugf(string, ...any)  {}
func (logger) Tracef(string, ...any)  {}

func (l logger) Errorf(format string, args ...any) { l.Warnf(format, args...) }

func (l logger) Warnf(format string, args ...any) {
	if l.log != nil {
		l.log(redact(fmt.Sprintf(format, args...)))
	}
}

func (l logger) Fatalf(format string, args ...any) {
	err := fmt.Errorf(format, args...)
	for _, arg := range args {
		if cause, ok := arg.(error); ok {
			err = cause
		}
	}
	select {
	case l.fatal <- err:
	default:
	}
}

var clientLabels = regexp.MustCompile(` - "(?:[^"\\]|\\.)*"`)

// redact leaves out all that the server quotes. That is what a client sent,
// which may be a login.
func redact(message string) string {
	message = clientLabels.ReplaceAllString(message, "")
	if at := strings.IndexAny(message, `"'`); at >= 0 {
		return message[:at] + "(withheld)"
	}
	return message
}
