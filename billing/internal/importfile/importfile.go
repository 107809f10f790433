// Package importfile reads the subscriptions in a file that a person or a program
// wrote: CSV as spreadsheets save it, or JSON. What could be read in two ways is
// refused, and no message quotes a token.
package importfile

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"time"

	"github.com/dana/dana"
)

// The limits of one file, which is held in memory and saved in one transaction.
const (
	MaxRows  = 2_000_000
	MaxBytes = 1 << 30
)

var errTooLarge = fmt.Errorf("the file has more than %d rows or %d MiB; split it", MaxRows, MaxBytes>>20)

// Details is what a row says. What it leaves out is zero.
type Details struct {
	ID, CustomerID, SignupID, Title, GoodsID string
	Token                                    dana.Token
	Price, MinPrice, MaxPrice                dana.Money
	// StaticAmount counts only if HasStaticAmount is set.
	StaticAmount, HasStaticAmount bool
	Interval                      dana.Interval
	PaidThrough                   time.Time
}

// Place is where a row starts. Its numbers count from 1.
type Place struct {
	// Line is the line of a JSON file, or the row as a spreadsheet numbers it.
	Line int
	// Number counts the objects of a JSON file, and is 0 in a spreadsheet.
	Number int
}

func (p Place) String() string {
	if p.Number == 0 {
		return fmt.Sprintf("row %d", p.Line)
	}
	return fmt.Sprintf("line %d, subscription %d", p.Line, p.Number)
}

// Row is a subscription that was read without a fault.
type Row struct {
	Place
	Details
}

// Fault is a reason to refuse a row.
type Fault struct {
	Place
	// Column is a spreadsheet's letter and heading, or "" if no one cell is at fault.
	Column string
	Cause  string
}

func (f Fault) Error() string {
	if f.Column == "" {
		return fmt.Sprintf("%v: %s", f.Place, f.Cause)
	}
	return fmt.Sprintf("%v, column %s: %s", f.Place, f.Column, f.Cause)
}

// File is all that was read.
type File struct {
	Rows []Row
	// Faults are in the order of the file.
	Faults []Fault
	// Unknown names the columns, members and rows of totals that were passed over.
	Unknown []string

	options Options
	columns map[field]int // of a spreadsheet
	longIDs map[field]longIDs
	dates   dates
	count   int // of rows, with or without a fault
}

// Options are what the caller knows about a file.
type Options struct {
	// DateOrder says how to read 01/02/2027. The default is to let the file settle it.
	DateOrder DateOrder
	// StrictJSON takes nothing but JSON, and refuses a member that is unknown.
	StrictJSON bool
}

var jsonStart = regexp.MustCompile(`^[\s\x{FEFF}]*(\[\s*\]|(\[\s*)?\{)`)

// Read returns an error only if it cannot tell the file's rows apart. Otherwise
// each row is in Rows, or has its Faults.
func Read(r io.Reader, options Options) (*File, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > MaxBytes {
		return nil, errTooLarge
	}
	if data, err = toUTF8(data); err != nil {
		return nil, err
	}
	f := &File{options: options}
	switch {
	case options.StrictJSON || jsonStart.Match(data):
		err = f.readJSON(data)
	case len(bytes.Trim(data, between)) > 0:
		err = f.readSheet(data)
	}
	if err != nil {
		return nil, err
	}
	f.settleDates()
	slices.SortStableFunc(f.Faults, func(a, b Fault) int { return a.Compare(b.Place) })
	return f, nil
}

// Compare orders places as they are in the file.
func (p Place) Compare(other Place) int {
	return cmp.Or(cmp.Compare(p.Line, other.Line), cmp.Compare(p.Number, other.Number))
}

// Fault returns a fault of a row. name is that of a column, in any case, or "".
func (f *File) Fault(place Place, name, cause string) Fault {
	fault := Fault{Place: place, Cause: cause}
	if field, known := fieldNamed(name); known {
		if i, ok := f.columns[field]; ok {
			fault.Column = fmt.Sprintf("%s (%s)", columnLetters(i), field)
		}
	}
	return fault
}

func (f *File) refuse(place Place, name field, cause string) {
	f.Faults = append(f.Faults, f.Fault(place, string(name), cause))
}

func (f *File) passOver(name string) {
	const most = 100 // a JSON file can have other names in each row
	if len(f.Unknown) < most && !slices.Contains(f.Unknown, name) {
		f.Unknown = append(f.Unknown, name)
	}
}
