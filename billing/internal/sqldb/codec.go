package sqldb

import (
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"time"
)

// Codec is a field whose column holds it in another form, a V.
type Codec[V int64 | string] struct {
	Encode func() (V, error)
	Decode func(V) error
}

// Value implements [driver.Valuer].
func (c Codec[V]) Value() (driver.Value, error) { return c.Encode() }

// Scan implements [database/sql.Scanner].
func (c Codec[V]) Scan(src any) error {
	v, ok := src.(V)
	if !ok {
		return fmt.Errorf("it holds a %T, not a %T", src, v)
	}
	return c.Decode(v)
}

// ToMillis returns a time as it is stored: in Unix milliseconds, with 0 for none.
func ToMillis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

// FromMillis is the inverse of [ToMillis].
func FromMillis(n int64) time.Time {
	if n == 0 {
		return time.Time{}
	}
	return time.UnixMilli(n).UTC()
}

// AsStored returns t as it would come back from the database.
func AsStored(t time.Time) time.Time { return FromMillis(ToMillis(t)) }

// AsMillis stores a time by [ToMillis].
func AsMillis(t *time.Time) Codec[int64] {
	return Codec[int64]{
		func() (int64, error) { return ToMillis(*t), nil },
		func(n int64) error { *t = FromMillis(n); return nil },
	}
}

// AsJSON stores a value as JSON text.
func AsJSON[T any](v *T) Codec[string] {
	return Codec[string]{
		func() (string, error) { text, err := json.Marshal(v); return string(text), err },
		func(text string) error { return json.Unmarshal([]byte(text), v) },
	}
}
