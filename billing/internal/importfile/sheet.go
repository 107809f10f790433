package importfile

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/dana/dana"
)

// headerWithin is how many rows with content may stand above the header.
const headerWithin = 100

// readSheet reads CSV, whose delimiter is the one that gives the best header.
func (f *File) readSheet(data []byte) error {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")) {
		return errors.New(`the file is a workbook; save it as CSV ("CSV UTF-8" in Excel)`)
	}
	data = bytes.TrimRight(bytes.TrimLeft(data, "\uFEFF"), "\x1A")
	if bytes.ContainsRune(data, '\r') {
		data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	header, delimiter := findHeader(data)
	if header.row == 0 && bytes.Contains(data, []byte("\n{")) {
		return f.readJSON(data) // which names what stands above the objects
	}
	if err := f.useHeader(header); err != nil {
		return err
	}
	for r := range records(data, delimiter) {
		if r.row <= header.row || r.err == nil && slices.EqualFunc(r.cells, header.cells, strings.EqualFold) {
			continue // files that were joined repeat their header
		}
		if f.count++; f.count > MaxRows {
			return errTooLarge
		}
		f.addRecord(r, header, delimiter)
	}
	f.refuseRoundedIDs()
	return nil
}

func (f *File) addRecord(r, header record, delimiter rune) {
	place := Place{Line: r.row}
	switch {
	case r.err != nil:
		f.Faults = append(f.Faults, Fault{place, columnLetters(len(r.cells)), "it has a stray or unclosed quote; put the cell in quotes, and double those within it"})
	case r.width > header.width: // even an empty one, as the others may have shifted
		f.Faults = append(f.Faults, Fault{place, columnLetters(r.width - 1), fmt.Sprintf("the row has more cells than the header; put a cell that holds %q in quotes, or remove the extra one", delimiter)})
	case isTotal(r.cells, f.columns[fieldAccessToken]):
		f.passOver(fmt.Sprintf("%v (a total)", place))
	case r.unterminated && r.width < len(header.cells):
		f.Faults = append(f.Faults, Fault{place, columnLetters(r.width - 1), "the file ends in the middle of this row; if it is whole, add a line break at its end"})
	default:
		f.noteLongIDs(place, r.cells)
		for i, cell := range r.cells {
			if cell != "" && (i >= len(header.cells) || header.cells[i] == "") {
				f.passOver(columnLetters(i) + " (no heading)")
			}
		}
		f.add(place, cells{r.cells, f.columns})
	}
}

var totalLabel = regexp.MustCompile(`(?i)^((grand |sub)?total|jumlah):?$`)

// isTotal reports whether a row is labelled as a sum, and has no token.
func isTotal(cells []string, tokenColumn int) bool {
	hasToken := tokenColumn < len(cells) && cells[tokenColumn] != "" && !totalLabel.MatchString(cells[tokenColumn])
	return !hasToken && totalLabel.MatchString(cmp.Or(cells...))
}

// record is a row of a spreadsheet that is not empty.
type record struct {
	row int
	// cells are trimmed, and lack the empty ones at the end, which width counts.
	cells []string
	width int
	// unterminated says that the file ends without a line break after this row.
	unterminated bool
	// err is set if the row is malformed, and cells then has those before the fault.
	err error
}

func records(data []byte, delimiter rune) iter.Seq[record] {
	return func(yield func(record) bool) {
		reader := csv.NewReader(bytes.NewReader(data))
		reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
		for breaksInCells := 0; ; {
			cells, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return
			}
			r := record{cells: cells, width: len(cells), err: err}
			r.unterminated = reader.InputOffset() == int64(len(data)) && !bytes.HasSuffix(data, []byte("\n"))
			if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
				r.row = malformed.StartLine
			} else {
				r.row, _ = reader.FieldPos(0)
			}
			r.row -= breaksInCells
			for i, cell := range cells {
				breaksInCells += strings.Count(cell, "\n")
				cells[i] = trim(cell)
			}
			for err == nil && len(r.cells) > 0 && r.cells[len(r.cells)-1] == "" {
				r.cells = r.cells[:len(r.cells)-1]
			}
			if (err != nil || len(r.cells) > 0) && !yield(r) {
				return
			}
		}
	}
}

// findHeader returns the first row that names the most fields.
func findHeader(data []byte) (header record, delimiter rune) {
	most := 1 // a title may be one field's name
	for _, candidate := range ",;\t|" {
		seen := 0
		for r := range records(data, candidate) {
			named := make(map[field]bool)
			for _, cell := range r.cells {
				if name, known := fieldNamed(cell); known {
					named[name] = true
				}
			}
			if r.err == nil && len(named) > most {
				header, delimiter, most = r, candidate, len(named)
			}
			// Rows below a whole header are data, even if a later header is wider.
			whole := !slices.ContainsFunc(required, func(name field) bool { return !named[name] })
			if seen++; whole || seen > headerWithin {
				break
			}
		}
	}
	return header, delimiter
}

func (f *File) useHeader(header record) error {
	if header.row == 0 {
		return fmt.Errorf("the file has no header; put a row above the data that names the columns %s", join(required))
	}
	f.columns, f.longIDs = make(map[field]int), make(map[field]longIDs)
	for i, cell := range header.cells {
		name, known := fieldNamed(cell)
		if earlier, taken := f.columns[name]; taken {
			return fmt.Errorf("row %d: the columns %s and %s both give the %s; remove or rename one", header.row, columnLetters(earlier), columnLetters(i), name)
		}
		if known {
			f.columns[name] = i
		} else if cell != "" {
			f.passOver(fmt.Sprintf("%.40q", cell))
		}
	}
	missing := slices.DeleteFunc(slices.Clone(required), func(name field) bool { _, found := f.columns[name]; return found })
	switch {
	case len(missing) == 0:
		return nil
	case len(f.Unknown) > 0:
		return fmt.Errorf("row %d: the header has no column for %s; the unknown columns are %s", header.row, join(missing), strings.Join(f.Unknown, ", "))
	}
	return fmt.Errorf("row %d: the header has no column for %s", header.row, join(missing))
}

// columnLetters names a column as a spreadsheet does: 0 is A, and 26 is AA.
func columnLetters(i int) string {
	const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	if i < len(letters) {
		return letters[i : i+1]
	}
	return columnLetters(i/len(letters)-1) + columnLetters(i%len(letters))
}

// cells is a row of a spreadsheet.
type cells struct {
	cells   []string
	columns map[field]int
}

var (
	errorValue = regexp.MustCompile(`^(#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|ERROR!)|#{3,})$`)
	// formattedNumber is what a spreadsheet makes of a numeric id: it keeps only 15
	// digits, and may add decimals or separate thousands.
	formattedNumber = regexp.MustCompile(`^(\d{15}0{3,}|\d+[.,]0+|[1-9]\d{0,2}([.,]\d{3})+([.,]0+)?)$`)
	idFields        = []field{fieldID, fieldCustomerID, fieldSignupID, fieldGoodsID, fieldAccessToken, fieldRefreshToken}
	// noValue is what people and databases write in a cell that has none. Its case
	// counts, since Nan is a name.
	noValue = []string{"-", "NULL", "null", `\N`, "N/A", "n/a", "NaN", "nan"}
)

func (c cells) text(name field) (string, error) {
	i, found := c.columns[name]
	if !found || i >= len(c.cells) {
		return "", nil
	}
	text := c.cells[i]
	switch {
	case slices.Contains(noValue, text):
		return "", nil
	case errorValue.MatchString(text):
		return "", fmt.Errorf("is the spreadsheet's error %s; correct the cell", quote(text))
	case slices.Contains(idFields, name) && formattedNumber.MatchString(text):
		return "", errors.New(takenForNumber)
	case len(text) >= 3 && strings.HasPrefix(text, `="`) && strings.HasSuffix(text, `"`):
		text = trim(text[2 : len(text)-1]) // which, like an apostrophe, keeps a spreadsheet from making it a number
	case name != fieldTitle:
		text = trim(strings.TrimPrefix(text, "'"))
	}
	if name == fieldTitle || name == fieldGoodsID { // by which a shop asks for access
		text = strings.ReplaceAll(text, "\u00A0", " ")
	}
	return text, checkText(text)
}

func (c cells) scalar(name field) (string, error) {
	text, err := c.text(name)
	if err != nil {
		return "", fmt.Errorf("it %w", err)
	}
	return text, nil
}

func (c cells) price(name field) (dana.Money, error) {
	text, err := c.scalar(name)
	if err != nil || text == "" {
		return dana.Money{}, err
	}
	price, err := parseCellAmount(text)
	if err == nil && name == fieldPrice {
		err = checkNotLow(price)
	}
	return price, err
}
