package billing

import (
	"crypto/sha256"
	"database/sql/driver"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/dana/dana"
)

// column ties a column to the field that holds it, for reading and for writing.
type column struct {
	name  string
	field any
}

// table reads and writes whole rows as Ts.
type table[T any] struct {
	columns func(*T) []column
	keys    []string

	list, selectSQL, byKeySQL, insertSQL, updateSQL string
}

// newTable describes a table whose first columns are its primary key.
func newTable[T any](name string, keys int, columns func(*T) []column) *table[T] {
	var names, pairs []string
	for i, c := range columns(new(T)) {
		names, pairs = append(names, c.name), append(pairs, fmt.Sprint(c.name, " = $", i+1))
	}
	list, byKey := strings.Join(names, ", "), "WHERE "+strings.Join(pairs[:keys], " AND ")
	return &table[T]{
		columns: columns, keys: names[:keys], list: list, byKeySQL: byKey,
		selectSQL: fmt.Sprintf("SELECT %s FROM @%s ", list, name),
		insertSQL: fmt.Sprintf("INSERT INTO @%s (%s) VALUES (%s) ON CONFLICT DO NOTHING", name, list, marks(0, len(names))),
		updateSQL: fmt.Sprintf("UPDATE @%s SET %s %s", name, strings.Join(pairs[keys:], ", "), byKey),
	}
}

// marks lists the n parameters that follow the first few of a statement.
func marks(after, n int) string {
	list := make([]string, n)
	for i := range list {
		list[i] = fmt.Sprint("$", after+i+1)
	}
	return strings.Join(list, ", ")
}

// listAs names the columns of a table that has an alias.
func (t *table[T]) listAs(alias string) string {
	return alias + "." + strings.ReplaceAll(t.list, ", ", ", "+alias+".")
}

func (t *table[T]) fields(row *T) []any {
	columns := t.columns(row)
	fields := make([]any, len(columns))
	for i, c := range columns {
		fields[i] = c.field
	}
	return fields
}

func (t *table[T]) all(s *store, clauses string, args ...any) []*T {
	return t.query(s, t.selectSQL+clauses, args...)
}

// query runs a statement that gives all of the table's columns.
func (t *table[T]) query(s *store, statement string, args ...any) (rows []*T) {
	s.each(statement, args, func() []any {
		rows = append(rows, new(T))
		return t.fields(rows[len(rows)-1])
	})
	if s.err != nil {
		return nil
	}
	return rows
}

// first returns nil if no row matches, as get and lock do.
func (t *table[T]) first(s *store, clauses string, args ...any) *T {
	if rows := t.all(s, clauses, args...); len(rows) > 0 {
		return rows[0]
	}
	return nil
}

func (t *table[T]) get(s *store, key ...any) *T { return t.first(s, t.byKeySQL, key...) }

func (t *table[T]) lock(s *store, key ...any) *T {
	return t.first(s, t.byKeySQL+s.db.forUpdate, key...)
}

// insert reports false if one of the row's unique values is taken.
func (t *table[T]) insert(s *store, row *T) bool { return s.exec(t.insertSQL, t.fields(row)...) > 0 }

func (t *table[T]) update(s *store, row *T) { s.exec(t.updateSQL, t.fields(row)...) }

// stored returns t as it would come back from the database.
func stored(t time.Time) time.Time { return fromMillis(toMillis(t)) }

func toMillis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

func fromMillis(n int64) time.Time {
	if n == 0 {
		return time.Time{}
	}
	return time.UnixMilli(n).UTC()
}

// codec is a field whose column holds it in another form, a V.
type codec[V int64 | string] struct {
	encode func() (V, error)
	decode func(V) error
}

func (c codec[V]) Value() (driver.Value, error) { return c.encode() }

func (c codec[V]) Scan(src any) error {
	v, ok := src.(V)
	if !ok {
		return fmt.Errorf("it holds a %T, not a %T", src, v)
	}
	return c.decode(v)
}

func asMillis(t *time.Time) codec[int64] {
	return codec[int64]{
		func() (int64, error) { return toMillis(*t), nil },
		func(n int64) error { *t = fromMillis(n); return nil },
	}
}

func asMinor(m *dana.Money) codec[int64] {
	return codec[int64]{
		func() (int64, error) { return m.Minor, nil },
		func(n int64) error { *m = rupiah(n); return nil },
	}
}

func asJSON[T any](v *T) codec[string] {
	return codec[string]{
		func() (string, error) { text, err := json.Marshal(v); return string(text), err },
		func(text string) error { return json.Unmarshal([]byte(text), v) },
	}
}

// digest returns 64 hexadecimal digits that stand for the parts.
func digest(parts ...string) string {
	hash := sha256.New()
	for _, part := range parts {
		fmt.Fprintf(hash, "%d:%s", len(part), part)
	}
	return hex.EncodeToString(hash.Sum(nil))
}
