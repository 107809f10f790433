package check

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestShapesKeepFormatsAndNoValues(t *testing.T) {
	body, _ := decodeJSON([]byte(`{"resultCode":"SUCCESS","status":"Budi 0812","phone":"0812-3456","n":25.50,"at":"2027-01-31T09:30:00+07:00",
		"rows":[{"name":"BUDI"},{"name":"SITI"}],"ext":"{\"token\":\"abc\"}","byUser":{"216610001":true},"none":null}`))
	got, err := json.Marshal(blank("", body))
	require.NoError(t, err)
	assert.JSONEq(t, `{"resultCode":"SUCCESS","status":"text","phone":"9999-9999","n":99.99,"at":"9999-99-99T99:99:99+99:99",
		"rows":[{"name":"text"}],"ext":{"(JSON in a string)":{"token":"text"}},"byUser":{"(name)":true},"none":null}`, string(got))
}
