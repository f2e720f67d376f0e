package cluster_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/sparsecode/sparsecode/runtime/cluster/internal/wire"
)

// frame is a message that a client publishes.
type frame struct {
	subject, reply string
	data           []byte
}

func (f frame) isPull() bool {
	_, err := wire.Decode[wire.Pull](f.data)
	return err == nil
}

func (f frame) isChunk() bool {
	_, _, err := wire.OpenChunk(f.data)
	return err == nil
}

// damaged returns f with one bit wrong.
func (f frame) damaged() frame {
	f.data = slices.Clone(f.data)
	f.data[len(f.data)*2/3] ^= 4
	return f
}

// meddler gets each frame, and may send it or others, now or later.
type meddler func(f frame, send func(frame))

// startProxy returns a URL that leads to the broker at url through meddle.
func startProxy(t testing.TB, url string, meddle meddler) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go relay(client, strings.TrimPrefix(url, "nats://"), meddle)
		}
	}()
	return "nats://" + listener.Addr().String()
}

func relay(client net.Conn, address string, meddle meddler) {
	defer client.Close()
	broker, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	defer broker.Close()
	go func() {
		defer client.Close()
		io.Copy(client, broker)
	}()
	var mu sync.Mutex
	write := func(text string) {
		mu.Lock()
		defer mu.Unlock()
		io.WriteString(broker, text)
	}
	send := func(f frame) { write(fmt.Sprintf("PUB %s %s %d\r\n%s\r\n", f.subject, f.reply, len(f.data), f.data)) }
	for in := bufio.NewReader(client); ; {
		line, err := in.ReadString('\n')
		if err != nil {
			return
		}
		words := strings.Fields(line)
		if len(words) < 3 || words[0] != "PUB" {
			write(line)
			continue
		}
		size, _ := strconv.Atoi(words[len(words)-1])
		data := make([]byte, size+len("\r\n"))
		if _, err := io.ReadFull(in, data); err != nil {
			return
		}
		meddle(frame{words[1], strings.Join(words[2:len(words)-1], ""), data[:size]}, send)
	}
}

// event happens once.
type event struct {
	done chan struct{}
	fire func()
}

func newEvent(t testing.TB) event {
	done := make(chan struct{})
	e := event{done, sync.OnceFunc(func() { close(done) })}
	t.Cleanup(e.fire)
	return e
}

func (e event) happened() bool {
	select {
	case <-e.done:
		return true
	default:
		return false
	}
}

// holdChunks keeps chunks back until e, so that no job can end before it.
func holdChunks(e event) meddler {
	return func(f frame, send func(frame)) {
		if !f.isChunk() || e.happened() {
			send(f)
			return
		}
		go func() {
			<-e.done
			send(f)
		}()
	}
}

// stopAt drops the frames that match, and fires e at the first.
func stopAt(match func(frame) bool, e event) meddler {
	return func(f frame, send func(frame)) {
		if match(f) {
			e.fire()
		} else {
			send(f)
		}
	}
}
