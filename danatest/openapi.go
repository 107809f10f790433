package danatest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"strings"

	"github.com/dana/dana"
)

// openAPI is DANA's Open API, for one function.
type openAPI struct{ function, version string }

// open returns an envelope's member and its signature, or what it has of them.
func open(raw []byte, member string) (payload []byte, signature string) {
	var env map[string]json.RawMessage
	if json.Unmarshal(raw, &env) != nil || json.Unmarshal(env["signature"], &signature) != nil {
		return env[member], ""
	}
	return env[member], signature
}

// seal wraps head and body in an envelope that DANA's key signs.
func (k *keyring) seal(member string, head object, body []byte) []byte {
	payload := fmt.Appendf(nil, `{"head":%s,"body":%s}`, encode(head), body)
	return fmt.Appendf(nil, `{%q:%s,"signature":%q}`, member, payload, sign(k.dana(), payload))
}

func (o openAPI) read(keys *keyring, r *http.Request, raw []byte) (*request, string) {
	payload, signature := open(raw, "request")
	message := decode(payload)
	req := &request{keys: keys, path: r.URL.Path, head: lookup[object](message, "head"), body: lookup[object](message, "body")}
	head := func(name string) string { return lookup[string](req.head, name) }
	switch {
	case req.head == nil || req.body == nil:
		return req, "MSG_PARSE_ERROR"
	case head("clientId") != clientID:
		return req, "UNKNOWN_CLIENT"
	case !req.verify(keys.merchant(), payload, signature):
		return req, "INVALID_SIGNATURE"
	case head("clientSecret") != clientSecret:
		req.culprit = "head.clientSecret"
		return req, "OAUTH_FAILED"
	case head("function") != o.function || head("version") != o.version:
		req.culprit = "head.function " + o.function + " with head.version " + o.version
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
	return o.answer(req, encode(merge(body, members)))
}

func (openAPI) resultMembers(r dana.Result) object {
	return object{"resultInfo": resultInfo(result{r.ResultStatus, r.CodeID, r.Code}, r.Message)}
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
	head := object{"respTime": cmp.Or(exactStamp(req.replyTime), stamp(now()))}
	maps.Copy(head, req.head)
	delete(head, "reqTime")
	return reply{http.StatusOK, req.keys.seal("response", head, body)}
}

func resultInfo(r result, message string) object {
	return object{"resultStatus": r.status, "resultCodeId": r.id, "resultCode": r.code, "resultMsg": message}
}
