package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/urfave/cli/v2"
	"golang.org/x/term"
)

// show prints a command's outcome: value as JSON under --json, and otherwise
// whatever summary writes.
func show[T any](c *cli.Context, value T, summary func(w io.Writer)) error {
	w := bufio.NewWriter(c.App.Writer)
	if c.Bool("json") {
		if err := writeIndented(w, value); err != nil {
			return err
		}
	} else {
		summary(w)
	}
	return w.Flush()
}

func writeIndented[T any](w io.Writer, value T) error {
	enc := json.NewEncoder(w)
	enc.SetIndent("", "  ")
	return enc.Encode(value)
}

// formatByEnding returns the one of formats that a file's name asks for, or json.
func formatByEnding(name string, formats []string) string {
	byEnding := map[string]string{".txt": "text", ".csv": "csv", ".md": "markdown", ".mtx": "mtx", ".go": "go", ".py": "python", ".c": "c", ".h": "c"}
	if format := byEnding[strings.ToLower(filepath.Ext(name))]; slices.Contains(formats, format) {
		return format
	}
	return "json"
}

func warn(c *cli.Context, message string) {
	fmt.Fprintln(c.App.ErrWriter, "sparsecode: warning:", message)
}

// progress is a bar on standard error. It appears only on a terminal, and only
// for work that outlasts half a second. It is safe for concurrent use.
type progress struct {
	label string
	from  time.Time

	mu     sync.Mutex
	hidden bool
	bar    *progressbar.ProgressBar
}

func newProgress(label string) *progress {
	return &progress{
		label:  label,
		from:   time.Now().Add(500 * time.Millisecond),
		hidden: !term.IsTerminal(int(os.Stderr.Fd())),
	}
}

// update shows that done of total steps are over; a total of -1 is unknown.
func (p *progress) update(done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.hidden || total == 0 || time.Now().Before(p.from) {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions(total,
			progressbar.OptionSetWriter(os.Stderr),
			progressbar.OptionSetDescription(p.label),
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetSpinnerChangeInterval(0),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish())
	}
	if total > 0 && total != p.bar.GetMax() {
		p.bar.ChangeMax(total)
	}
	_ = p.bar.Set(done) // a bar that cannot be drawn must not fail the work
}

// close removes the bar.
func (p *progress) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.hidden = true
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
