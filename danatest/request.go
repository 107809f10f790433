package danatest

import (
	"bytes"
	"crypto/rsa"
	"encoding/json"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/simhook"
)

// object is a JSON object. Structs would match names in any letter case, and so
// hide a misspelled member that a gateway would miss.
type object = map[string]any

// request is a received call. Its readers note the first member that breaks the
// vendor's table, so a handler reads all it needs and then looks at bad once.
type request struct {
	path   string
	header http.Header
	head   object // Open API only
	body   object
	bad    string

	raw       []byte    // the whole message; kept only for a responder
	replyTime time.Time // for the reply's head, if not now

	keys         *keyring
	culprit      string // what bad would name, where the gateway's answer does not
	badSignature *simhook.Signature
}

// verify reports whether key signed text, and keeps the evidence if it did not.
func (r *request) verify(key *rsa.PrivateKey, text []byte, signature string) bool {
	if !signedBy(key, text, signature) {
		r.badSignature = &simhook.Signature{Value: signature, Text: text, Key: &key.PublicKey}
	}
	return r.badSignature == nil
}

func decode(data []byte) object {
	var o object
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.UseNumber()
	if dec.Decode(&o) != nil {
		return nil
	}
	return o
}

func encode(v any) []byte { return must(json.Marshal(v)) }

// lookup follows a dotted path, and returns the zero T if it leads to no T.
func lookup[T any](o object, path string) T {
	for {
		name, rest, nested := strings.Cut(path, ".")
		if !nested {
			v, _ := o[name].(T)
			return v
		}
		o, _ = o[name].(object)
		path = rest
	}
}

func (r *request) check(path string, ok bool) {
	if !ok && r.bad == "" {
		r.bad = path
	}
}

func (r *request) has(path string) bool { return lookup[any](r.body, path) != nil }

// unlimited is the limit of a member for which none is documented.
const unlimited = math.MaxInt

func (r *request) optional(path string, limit int) string {
	s := lookup[string](r.body, path)
	r.check(path, !r.has(path) || s != "" && utf8.RuneCountInString(s) <= limit)
	return s
}

func (r *request) required(path string, limit int) string {
	s := r.optional(path, limit)
	r.check(path, s != "")
	return s
}

func (r *request) fixed(path, want string) { r.check(path, lookup[string](r.body, path) == want) }

// positive reads an integer above zero that is a JSON string or, if bare, a number.
func (r *request) positive(path string, bare bool) int64 {
	text := lookup[string](r.body, path)
	if bare {
		text = lookup[json.Number](r.body, path).String()
	}
	n, err := strconv.ParseInt(text, 10, 64)
	r.check(path, err == nil && n > 0)
	return n
}

// rupiah reads a value-and-currency amount.
func (r *request) rupiah(path string) dana.Money {
	r.fixed(path+".currency", "IDR")
	return dana.Money{Minor: r.positive(path+".value", false), Currency: "IDR"}
}

func (r *request) platform() {
	r.fixed("envInfo.sourcePlatform", "IPG")
	r.fixed("envInfo.terminalType", "APP")
}

// token returns the access token in an Open API head.
func (r *request) token() string { return lookup[string](r.head, "accessToken") }

func valueOf(m dana.Money) object {
	return object{"currency": m.Currency, "value": strconv.FormatInt(m.Minor, 10)}
}

const timeLayout = "2006-01-02T15:04:05-07:00"

var jakarta = time.FixedZone("WIB", 7*60*60)

func now() time.Time { return time.Now().In(jakarta).Truncate(time.Second) }

func stamp(t time.Time) string { return t.In(jakarta).Format(timeLayout) }

func isStamp(text string) bool {
	_, err := time.Parse(timeLayout, text)
	return err == nil && strings.HasSuffix(text, "+07:00")
}
