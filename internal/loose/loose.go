// Package loose has JSON types for gateways that do not keep to their own
// schemas: scalars arrive quoted or bare, objects arrive inside strings, and a
// missing value is null, "" or absent.
package loose

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"unicode/utf8"
)

// String is any JSON value as text. A number keeps every digit, since ids
// outgrow both int64 and float64.
type String string

// UnmarshalJSON implements [json.Unmarshaler].
func (s *String) UnmarshalJSON(data []byte) error {
	text, err := unquote(data)
	*s = String(text)
	return err
}

// Int is an integer, quoted or bare.
type Int int64

// UnmarshalJSON implements [json.Unmarshaler].
func (i *Int) UnmarshalJSON(data []byte) error {
	text, err := unquote(data)
	if err != nil || len(text) == 0 {
		return err
	}
	n, err := strconv.ParseInt(string(text), 10, 64)
	if err != nil {
		return fmt.Errorf("%q is not a 64-bit integer", text)
	}
	*i = Int(n)
	return nil
}

// Bool is true for true and "true" in any letter case, and otherwise false.
type Bool bool

// UnmarshalJSON implements [json.Unmarshaler].
func (b *Bool) UnmarshalJSON(data []byte) error {
	text, err := unquote(data)
	*b = Bool(bytes.EqualFold(text, []byte("true")))
	return err
}

// Nested is an object or array that may arrive as a string holding its JSON.
type Nested[T any] struct{ V T }

// UnmarshalJSON implements [json.Unmarshaler].
func (n *Nested[T]) UnmarshalJSON(data []byte) error {
	return Unmarshal(data, &n.V)
}

// Detail is a [Nested] member, or one with a reader of its own, that decides
// nothing. If it is malformed it reads as zero, so that it cannot hide the rest.
type Detail[T any] struct{ V T }

// UnmarshalJSON implements [json.Unmarshaler].
func (d *Detail[T]) UnmarshalJSON(data []byte) error {
	var err error
	if reader, ok := any(&d.V).(json.Unmarshaler); ok {
		err = reader.UnmarshalJSON(data)
	} else {
		err = Unmarshal(data, &d.V)
	}
	if err != nil {
		*d = Detail[T]{}
	}
	return nil
}

// Unmarshal decodes data, or the JSON that data holds as a string, into v.
// It leaves v alone when data is null or blank.
func Unmarshal(data []byte, v any) error {
	text, err := unquote(data)
	if err != nil || len(bytes.TrimSpace(text)) == 0 {
		return err
	}
	return Decode(text, v)
}

// unquote returns a string's content, nothing for null, and any other value as
// it is written.
func unquote(data []byte) ([]byte, error) {
	switch {
	case string(data) == "null":
		return nil, nil
	case len(data) < 2 || data[0] != '"':
		return data, nil
	case bytes.IndexByte(data, '\\') < 0 && utf8.Valid(data):
		return data[1 : len(data)-1], nil
	}
	var s string
	err := json.Unmarshal(data, &s)
	return []byte(s), err
}
