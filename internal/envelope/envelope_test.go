package envelope

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dana/dana/internal/loose"
)

// FuzzOpenReply checks that cutting a reply apart gives what decoding it gives, and
// that the pooled decoder does as json.Unmarshal.
func FuzzOpenReply(f *testing.F) {
	const head, body = `{"function":"f","respTime":"2026-03-02T03:30:00+07:00"}`, `{"resultInfo":{"resultStatus":"S","resultCode":"SUCCESS"}}`
	for _, seed := range []string{
		`{"response":{"head":` + head + `,"body":` + body + `},"signature":"c2ln"}`,
		`{"response":{"head":` + head + `,"body": ` + body + ` },"signature":"c2\/n"}`,
		`{"response":{"head":` + head + `,"body":{},"body":` + body + `},"signature":"c2ln"}`,
		`{"response":{"head":{"a":1,"body":2},"body":{"a":1,"signature":"x"}},"signature":"a","signature":"b"}`,
		`{"response":{"head":null,"body":null},"signature":"` + "\n" + `"}`,
		`{"signature":"c2ln","response":{"body":` + body + `}}`, `{}{}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var want, pooled Envelope
		err := json.Unmarshal(data, &want)
		require.Equal(t, err == nil, loose.Decode(data, &pooled) == nil)

		got, openErr := OpenReply(data)
		if openErr != nil {
			return
		}
		require.NoError(t, err)
		require.Equal(t, want, pooled)
		decoded := Reply{Payload: want.Response, Signature: string(want.Signature)}
		require.NoError(t, json.Unmarshal(want.Response, &decoded.Message))
		require.NoError(t, decoded.readResult())
		require.Equal(t, decoded, got)
	})
}
