package sqldb

import (
	"cmp"
	"database/sql/driver"
	"errors"
	"io"
)

// storedRows is the whole result of a query. Reading it at once means that the
// query has ended, with or without an error, before the caller sees a row.
type storedRows struct {
	columns []string
	values  []driver.Value // row after row
}

// storeRows takes the results of a driver's QueryContext.
func storeRows(rows driver.Rows, err error) (driver.Rows, error) {
	if err != nil {
		return nil, err
	}
	stored := &storedRows{columns: rows.Columns()}
	row := make([]driver.Value, len(stored.columns))
	for err = rows.Next(row); err == nil; err = rows.Next(row) {
		stored.values = append(stored.values, row...) // neither driver reuses a value's bytes
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	if err = cmp.Or(err, rows.Close()); err != nil {
		return nil, err
	}
	return stored, nil
}

func (r *storedRows) Columns() []string { return r.columns }

func (r *storedRows) Close() error { return nil }

func (r *storedRows) Next(row []driver.Value) error {
	if len(r.values) == 0 {
		return io.EOF
	}
	r.values = r.values[copy(row, r.values):]
	return nil
}
