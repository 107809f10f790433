package loose

import (
	"encoding/json"
	"math/big"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTime(t *testing.T) {
	instant := time.Date(2026, 3, 1, 20, 30, 0, 0, time.UTC)
	for text, want := range map[string]time.Time{
		`"2026-03-02T03:30:00+07:00"`: instant, `"2026-03-01T20:30:00.000+00:00"`: instant, `"1772397000000"`: instant, `1772397000000`: instant,
		`null`: {}, `""`: {}, `"99999999999999999999"`: {}, `{"a":1}`: {}, `-1`: {},
		`"2026-03-02 03:30:00"`: instant, `"2026-03-02T03:30:00.000"`: instant, `"20260302033000"`: instant, `20260302033000`: instant,
		`1772397000`: instant, `"1772397000"`: instant, `"2026-03-02T03:30:00+0700"`: instant, `"2026-03-02 03:30:00+07:00"`: instant,
		`"20260302"`: {}, `"2026030203"`: {}, `"202603020330"`: {}, `"20261302033000"`: {}, `1772397000000000`: {}, `86400`: {}, `"02/03/2026 03:30"`: {},
	} {
		var got Time
		require.NoError(t, json.Unmarshal([]byte(text), &got))
		assert.True(t, want.Equal(got.Time), "%s gave %v", text, got)
	}
}

// FuzzTime checks that any JSON reads as a time that can be stored again.
func FuzzTime(f *testing.F) {
	for _, seed := range []string{`"2026-03-02T03:30:00+07:00"`, `"2026-03-02T03:30:00+24:00"`, `"1772397000000"`, `253402300799999`, `null`, `[]`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var got Time
		if json.Valid(data) {
			require.NoError(t, json.Unmarshal(data, &got))
			_, err := json.Marshal(got.Time)
			require.NoError(t, err)
		}
	})
}

// FuzzNumber checks that writing a number out never changes its value.
func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"0", "0.0", "2500000.0", "2.5E6", "1e-30", "10e+30", "1e31", "0.050"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var n Number
		if json.Unmarshal(data, &n) != nil || !n.Bare {
			return
		}
		if plain, err := n.Plain(); err == nil {
			want, _ := new(big.Rat).SetString(n.Text)
			got, _ := new(big.Rat).SetString(plain)
			require.NotContains(t, plain, "e")
			require.Zero(t, want.Cmp(got), plain)
		}
	})
}
