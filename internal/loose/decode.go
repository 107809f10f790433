package loose

import (
	"bytes"
	"encoding/json"
	"sync"
)

// decoder keeps the scratch space that json.Unmarshal allocates anew at each call.
type decoder struct {
	input bytes.Reader
	json  *json.Decoder
}

var decoders = sync.Pool{New: func() any {
	d := new(decoder)
	d.json = json.NewDecoder(&d.input)
	return d
}}

// maxPooled keeps a large message from pinning its memory in the pool.
const maxPooled = 16 << 10

// Decode is [json.Unmarshal] with a fraction of the allocations.
func Decode(data []byte, v any) error {
	if len(data) > maxPooled || !bytes.HasSuffix(data, []byte("}")) {
		return json.Unmarshal(data, v)
	}
	d := decoders.Get().(*decoder)
	d.input.Reset(data)
	start := d.json.InputOffset()
	if d.json.Decode(v) != nil || d.json.InputOffset()-start != int64(len(data)) {
		// The decoder has failed or holds leftovers, so it is dropped. Unmarshal
		// fails too, and says why.
		return json.Unmarshal(data, v)
	}
	d.input.Reset(nil)
	decoders.Put(d)
	return nil
}
