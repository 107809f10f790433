package danatest

import (
	"crypto/rsa"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"strings"
)

// openAPI is DANA's Open API, for one function.
type openAPI struct{ function, version string }

// open returns an envelope's member, and whether key signed it.
func open(raw []byte, member string, key *rsa.PrivateKey) (object, bool) {
	var env map[string]json.RawMessage
	var signature string
	signed := json.Unmarshal(raw, &env) == nil && json.Unmarshal(env["signature"], &signature) == nil && signedBy(key, env[member], signature)
	return decode(env[member]), signed
}

// seal wraps head and body in an envelope that DANA's key signs.
func seal(member string, head object, body []byte) []byte {
	payload := fmt.Appendf(nil, `{"head":%s,"body":%s}`, encode(head), body)
	return fmt.Appendf(nil, `{%q:%s,"signature":%q}`, member, payload, Sign(payload))
}

func (o openAPI) read(r *http.Request, raw []byte) (*request, string) {
	message, signed := open(raw, "request", merchantKey())
	req := &request{path: r.URL.Path, head: lookup[object](message, "head"), body: lookup[object](message, "body")}
	head := func(name string) string { return lookup[string](req.head, name) }
	switch {
	case req.head == nil || req.body == nil:
		return req, "MSG_PARSE_ERROR"
	case head("clientId") != clientID:
		return req, "UNKNOWN_CLIENT"
	case !signed:
		return req, "INVALID_SIGNATURE"
	case head("clientSecret") != clientSecret:
		return req, "OAUTH_FAILED"
	case head("function") != o.function || head("version") != o.version:
		return req, "NO_INTERFACE_DEF"
	}
	req.check("head.reqMsgId", head("reqMsgId") != "" && len(head("reqMsgId")) <= 64)
	req.check("head.reqTime", isStamp(head("reqTime")))
	return req, ""
}

func (o openAPI) succeed(req *request, members object) reply {
	body := object{"resultInfo": resultInfo(result{"S", "00000000", "SUCCESS"}, "success")}
	if req.path == PathRefundPayment {
		body["resultInfo"] = resultInfo(result{"S", "00000000", "ACCEPTED_SUCCESS"}, "success")
	}
	maps.Copy(body, members)
	return o.answer(req, encode(body))
}

func (o openAPI) fail(req *request, code string) reply {
	res := resultFor(req.path, code)
	message := strings.ToLower(strings.ReplaceAll(res.code, "_", " "))
	if req.bad != "" {
		message += ": " + req.bad
	}
	return o.answer(req, encode(object{"resultInfo": resultInfo(res, message)}))
}

// answer echoes the request's head, secrets included, as DANA does.
func (openAPI) answer(req *request, body []byte) reply {
	head := object{"respTime": stamp(now())}
	maps.Copy(head, req.head)
	delete(head, "reqTime")
	return reply{http.StatusOK, seal("response", head, body)}
}

func resultInfo(r result, message string) object {
	return object{"resultStatus": r.status, "resultCodeId": r.id, "resultCode": r.code, "resultMsg": message}
}
