package sqldb

import (
	"context"
	"database/sql/driver"
	"fmt"
	"slices"
	"strings"
)

// Column ties a column to the field that holds it, for reading and for writing.
type Column struct {
	Name string
	// Field is a pointer, or a codec such as [AsMillis].
	Field any
}

// Table reads and writes whole rows as Ts.
type Table[T any] struct {
	name    string
	columns func(*T) []Column
	names   []string
	keys    int

	list, byKey, insert string
}

// NewTable describes a table whose first columns are its primary key.
func NewTable[T any](name string, keys int, columns func(*T) []Column) *Table[T] {
	t := &Table[T]{name: name, columns: columns, keys: keys}
	for _, c := range columns(new(T)) {
		t.names = append(t.names, c.Name)
	}
	t.list = strings.Join(t.names, ", ")
	t.byKey = "WHERE " + strings.Join(t.Keys(), " = ? AND ") + " = ?"
	t.insert = fmt.Sprintf("INSERT INTO @%s (%s) SELECT %s WHERE TRUE", name, t.list, Marks(len(t.names)))
	return t
}

// Marks returns a list of n parameters.
func Marks(n int) string { return strings.TrimSuffix(strings.Repeat("?, ", n), ", ") }

// Keys returns the columns of the primary key.
func (t *Table[T]) Keys() []string { return slices.Clip(t.names[:t.keys]) }

// List names all columns, each after the prefix, such as "s.".
func (t *Table[T]) List(prefix string) string {
	return prefix + strings.Join(t.names, ", "+prefix)
}

// Fields returns what the columns of [Table.List] are scanned into.
func (t *Table[T]) Fields(row *T) []any {
	columns := t.columns(row)
	fields := make([]any, len(columns))
	for i, c := range columns {
		fields[i] = c.Field
	}
	return fields
}

// All returns the rows that the clauses select.
func (t *Table[T]) All(ctx context.Context, conn Conn, clauses string, args ...any) ([]*T, error) {
	return Collect(ctx, conn, t.Fields, "SELECT "+t.list+" FROM @"+t.name+" "+clauses, args...)
}

// First returns the first row that the clauses select. It returns nil and no error
// only if the read has worked and found none.
func (t *Table[T]) First(ctx context.Context, conn Conn, clauses string, args ...any) (*T, error) {
	rows, err := t.All(ctx, conn, clauses, args...)
	if len(rows) == 0 {
		return nil, err
	}
	return rows[0], nil
}

// Get is [Table.First] for a primary key.
func (t *Table[T]) Get(ctx context.Context, conn Conn, key ...any) (*T, error) {
	return t.First(ctx, conn, t.byKey, key...)
}

// Collect scans each row of a query into the fields of a new T.
func Collect[T any](ctx context.Context, conn Conn, fields func(*T) []any, query string, args ...any) ([]*T, error) {
	var rows []*T
	err := conn.Query(ctx, query, args, func() []any {
		rows = append(rows, new(T))
		return fields(rows[len(rows)-1])
	})
	if err != nil {
		return nil, err
	}
	return rows, nil
}

// Values are a row's columns as they are stored, each a comparable value.
type Values []any

// Encode returns a row as it would be stored.
func (t *Table[T]) Encode(row *T) (Values, error) {
	values := t.Fields(row)
	for i, field := range values {
		var err error
		if values[i], err = driver.DefaultParameterConverter.ConvertValue(field); err != nil {
			return nil, fmt.Errorf("%s.%s: %w", t.name, t.names[i], err)
		}
	}
	return values, nil
}

// Value returns one of a row's values by its column's name.
func (t *Table[T]) Value(row Values, column string) any { return row[slices.Index(t.names, column)] }

// Set replaces one of a row's values.
func (t *Table[T]) Set(row Values, column string, value any) {
	row[slices.Index(t.names, column)] = value
}

// Insert returns the statement that adds a row.
func (t *Table[T]) Insert(row Values) Statement { return Statement{t.insert, row} }

// InsertIfAbsent is [Table.Insert], but changes no row if a unique value is taken.
func (t *Table[T]) InsertIfAbsent(row Values) Statement {
	return Statement{t.insert + " ON CONFLICT DO NOTHING", row}
}

// Update returns the statement that writes the columns which differ. At least one must.
func (t *Table[T]) Update(before, after Values) Statement {
	var assignments []string
	var args []any
	for i, value := range after {
		if value != before[i] {
			assignments, args = append(assignments, t.names[i]+" = ?"), append(args, value)
		}
	}
	return Statement{"UPDATE @" + t.name + " SET " + strings.Join(assignments, ", ") + " " + t.byKey, append(args, before[:t.keys]...)}
}

// Delete returns the statement that removes a row.
func (t *Table[T]) Delete(row Values) Statement {
	return Statement{"DELETE FROM @" + t.name + " " + t.byKey, slices.Clip(row[:t.keys])}
}

// Statement is a statement with its arguments.
type Statement struct {
	SQL  string
	Args []any
}

// And adds a condition to a statement that ends with its WHERE clause.
func (s Statement) And(condition string, args ...any) Statement {
	return Statement{s.SQL + " AND " + condition, slices.Concat(s.Args, args)}
}

// Run reports whether the statement has changed a row.
func (s Statement) Run(ctx context.Context, conn Conn) (changed bool, err error) {
	n, err := conn.Exec(ctx, s.SQL, s.Args...)
	return n > 0, err
}

// Chain joins statements into one, which only PostgreSQL takes. The rest run only if
// the guard changes a row, which the result's Run then reports. Each must end with
// its WHERE clause, and there must be at least one of them.
func Chain(guard Statement, rest []Statement) Statement {
	var text strings.Builder
	text.WriteString("WITH guard AS (" + guard.SQL + " RETURNING 1)")
	args := slices.Clone(guard.Args)
	for i, s := range rest {
		const guarded = " AND EXISTS (SELECT 1 FROM guard)"
		if i < len(rest)-1 {
			fmt.Fprintf(&text, ", step%d AS (%s%s)", i, s.SQL, guarded)
		} else {
			text.WriteString(" " + s.SQL + guarded)
		}
		args = append(args, s.Args...)
	}
	return Statement{text.String(), args}
}
