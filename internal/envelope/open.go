package envelope

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"

	"github.com/dana/dana/internal/loose"
)

// Envelope is a received message, not yet verified.
//
// However often and in whatever letter case a member is repeated, each field
// keeps exactly one occurrence, and that one alone is verified and decoded.
type Envelope struct {
	Request   json.RawMessage `json:"request"`
	Response  json.RawMessage `json:"response"`
	Signature loose.String    `json:"signature"`
}

// Message is the content of an [Envelope].
type Message struct {
	Head Head            `json:"head"`
	Body json.RawMessage `json:"body"`
}

// Head is a received head, less the secrets that it echoes.
type Head struct {
	Version  loose.String `json:"version"`
	Function loose.String `json:"function"`
	ClientID loose.String `json:"clientId"`
	ReqMsgID loose.String `json:"reqMsgId"`
	ReqTime  loose.Time   `json:"reqTime"`
	RespTime loose.Time   `json:"respTime"`
}

// Open decodes payload, which is an Envelope's Request or Response. It verifies nothing.
func Open(payload []byte) (msg Message, err error) {
	err = loose.Decode(payload, &msg)
	return msg, err
}

// ResultInfo is how an Open API call went.
type ResultInfo struct {
	Status  loose.String `json:"resultStatus"`
	CodeID  loose.String `json:"resultCodeId"`
	Code    loose.String `json:"resultCode"`
	Message loose.String `json:"resultMsg"`
}

// Reply is a received reply, not yet verified.
type Reply struct {
	Message
	Result ResultInfo // the body's
	// Payload is what the rest was decoded from, and what Signature has to cover.
	Payload   []byte
	Signature string
}

// OpenReply decodes a reply.
func OpenReply(data []byte) (Reply, error) {
	if r, ok := cutReply(data); ok {
		return r, nil
	}
	var env Envelope
	if err := json.Unmarshal(data, &env); err != nil {
		return Reply{}, err
	}
	if env.Response == nil {
		return Reply{}, errors.New("it has no response member")
	}
	msg, err := Open(env.Response)
	if err != nil {
		return Reply{}, err
	}
	r := Reply{Message: msg, Payload: env.Response, Signature: string(env.Signature)}
	err = r.readResult()
	return r, err
}

func (r *Reply) readResult() error {
	var body struct {
		ResultInfo ResultInfo `json:"resultInfo"`
	}
	err := loose.Decode(r.Body, &body)
	r.Result = body.ResultInfo
	return err
}

// cutReply takes apart a reply in the layout that [Seal] writes, which is the usual
// one, without decoding it as a whole. If head and body are each valid JSON, the cuts
// are where a decoder would have made them.
func cutReply(data []byte) (r Reply, ok bool) {
	rest, opens := bytes.CutPrefix(data, []byte(`{"response":`))
	rest, closes := bytes.CutSuffix(rest, []byte(`"}`))
	payload, signature, signed := bytes.Cut(rest, []byte(`,"signature":"`))
	rest, hasHead := bytes.CutPrefix(payload, []byte(`{"head":`))
	rest, ends := bytes.CutSuffix(rest, []byte(`}`))
	head, body, hasBody := bytes.Cut(rest, []byte(`,"body":`))

	r.Payload, r.Signature, r.Body = payload, string(signature), slices.Clip(bytes.TrimSpace(body))
	ok = opens && closes && signed && hasHead && ends && hasBody && !slices.ContainsFunc(signature, needsUnquoting) &&
		loose.Decode(head, &r.Head) == nil && r.readResult() == nil
	return r, ok
}

func needsUnquoting(c byte) bool { return c == '"' || c == '\\' || c < ' ' || c > '~' }

// TrimBOM returns message without a leading byte-order mark, which some proxies add.
func TrimBOM(message []byte) []byte { return bytes.TrimPrefix(message, []byte("\uFEFF")) }
