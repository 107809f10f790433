package cli

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"strings"
	"sync"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/dana/dana"
)

// none stands for an empty column, and for the cycle of a flag on a whole subscription.
const none = "-"

// table says how to print a kind of item.
type table[T any] struct {
	heading []string
	columns func(T) []string
	// bare gives the columns of a lenient program, which scripts rely on.
	bare func(T) []string
	json func(T) any
}

// print streams items in the session's format.
func (t table[T]) print(s *session, items iter.Seq2[T, error]) error {
	switch {
	case s.JSON:
		return printJSONArray(s.Out, items, t.json)
	case s.Lenient:
		for item, err := range items {
			if err == nil {
				err = printRow(s.Out, t.bare(item))
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	return t.printAligned(s.Out, items)
}

func (t table[T]) printAligned(out io.Writer, items iter.Seq2[T, error]) error {
	const alignedTogether = 1000 // rows, which are held in memory
	buffer := bufio.NewWriter(out)
	w := tabwriter.NewWriter(buffer, 0, 0, 2, ' ', 0)
	n, err := 0, printRow(w, t.heading)
	for item, failure := range items {
		if err = cmp.Or(err, failure); err != nil {
			break
		}
		columns := t.columns(item)
		for i := range columns {
			columns[i] = cmp.Or(columns[i], none)
		}
		err = printRow(w, columns)
		if n++; err == nil && n%alignedTogether == 0 {
			err = w.Flush()
		}
	}
	return cmp.Or(err, w.Flush(), buffer.Flush())
}

// printRow prints one line with tabs between the columns, whatever they hold.
func printRow(out io.Writer, columns []string) error {
	clean := make([]string, len(columns))
	for i, column := range columns {
		clean[i] = oneLine(column)
	}
	_, err := fmt.Fprintln(out, strings.Join(clean, "\t"))
	return err
}

// oneLine keeps stored text from breaking a line or steering a terminal.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// printJSONArray leaves the array open after an error, so that no reader takes it for whole.
func printJSONArray[T any](out io.Writer, items iter.Seq2[T, error], view func(T) any) error {
	buffer, separator := bufio.NewWriter(out), ""
	fmt.Fprint(buffer, "[")
	for item, err := range items {
		var text []byte
		if err == nil {
			text, err = json.Marshal(view(item))
		}
		if err == nil {
			_, err = fmt.Fprintf(buffer, "%s\n%s", separator, text)
		}
		if err != nil {
			return err
		}
		separator = ","
	}
	fmt.Fprintln(buffer, "\n]")
	return buffer.Flush()
}

// result prints a command's result as JSON, or else as lines of text.
func (s *session) result(view any, lines ...string) error {
	if s.JSON {
		encoder := json.NewEncoder(s.Out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(view)
	}
	for _, line := range lines {
		if _, err := fmt.Fprintln(s.Out, oneLine(line)); err != nil {
			return err
		}
	}
	return nil
}

// note tells a person something beside the result.
func (s *session) note(format string, args ...any) {
	fmt.Fprintln(s.Log, oneLine(fmt.Sprintf(format, args...)))
}

const progressEvery = 2 * time.Second

// showProgress notes how far work has come, now and then, until stop is called.
func (s *session) showProgress(status func() string) (stop func()) {
	stopped := make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() {
		for tick := time.Tick(progressEvery); ; {
			select {
			case <-tick:
				s.note("%s", status())
			case <-stopped:
				return
			}
		}
	})
	return func() { close(stopped); running.Wait() }
}

func each[T any](items ...T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for _, item := range items {
			if !yield(item, nil) {
				return
			}
		}
	}
}

// amount returns "" for the zero Money.
func amount(m dana.Money) string {
	if m == (dana.Money{}) {
		return ""
	}
	return m.String()
}
