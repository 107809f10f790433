package envelope

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dana/dana/internal/loose"
)

// SNAPText returns what a SNAP call signs.
func SNAPText(url string, body []byte, timestamp string) []byte {
	return fmt.Appendf(nil, "POST:%s:%x:%s", url, sha256.Sum256(body), timestamp)
}

// SNAPTexts returns each text that a received SNAP message may have signed. SNAP
// signs the body less its white space, and the path with its query. Whether DANA
// keeps to that is unknown, so the body as it came and the bare path count too.
func SNAPTexts(path, query string, body []byte, timestamp string) (texts [][]byte) {
	bodies := [][]byte{TrimBOM(body), body}
	if minified := new(bytes.Buffer); json.Compact(minified, TrimBOM(body)) == nil {
		bodies = slices.Insert(bodies, 0, minified.Bytes())
	}
	for _, body := range slices.CompactFunc(bodies, bytes.Equal) {
		if texts = append(texts, SNAPText(path, body, timestamp)); query != "" {
			texts = append(texts, SNAPText(path+"?"+query, body, timestamp))
		}
	}
	return texts
}

// Flat is a callback of the card gateway's. Only this map is verified and read, so
// a member that is repeated, or spelled in another case, cannot stand in for a
// signed one.
type Flat map[string]json.RawMessage

// Text returns a member as text, and "" if it is absent.
func (f Flat) Text(name string) string {
	var s loose.String
	_ = s.UnmarshalJSON(f[name]) // valid JSON, or absent
	return string(s)
}

// SignedText returns every member but the signature, sorted, as key=value joined by &.
func (f Flat) SignedText() []byte {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(f)) {
		if name != "signature" {
			pairs = append(pairs, name+"="+f.signedValue(name))
		}
	}
	return []byte(strings.Join(pairs, "&"))
}

// Ambiguous reports whether a name or a value could be taken for further members in
// [Flat.SignedText]. No two callbacks that are free of that have the same text.
func (f Flat) Ambiguous() bool {
	for name := range f {
		_, afterSeparator, _ := strings.Cut(f.signedValue(name), "&")
		if strings.ContainsAny(name, "&=") || strings.Contains(afterSeparator, "=") {
			return true
		}
	}
	return false
}

// signedValue returns a string's content, and any other value as it is written.
func (f Flat) signedValue(name string) string {
	if f[name][0] == '"' {
		return f.Text(name)
	}
	return string(f[name])
}
