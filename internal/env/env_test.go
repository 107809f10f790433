package env

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// FuzzValue checks that an accepted value is a part of what was pasted, and that
// reading it again changes nothing.
func FuzzValue(f *testing.F) {
	for _, seed := range []string{`"2166" # sandbox`, "2.166E+20", "“a”,", `\"a\"`, "a#b", `"#a"`} {
		f.Add(seed, uint8(0))
	}
	f.Fuzz(func(t *testing.T, pasted string, which uint8) {
		var g Group
		kind := []Kind{ID, Text, Secret}[which%3]
		value := g.checked("X", unwrap(pasted, kind != Secret), kind)
		require.Contains(t, pasted, value)
		require.Equal(t, value, unwrap(value, false))
		require.Len(t, strings.Fields(value+"."), 1)
	})
}
