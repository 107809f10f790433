package danatest

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"maps"
	"net/http"
	"strconv"
	"strings"

	"github.com/dana/dana"
)

// snapAPI is SNAP, for one service. A response code is the HTTP status, the
// service and a case.
type snapAPI struct{ service string }

const (
	tokenService  = "74"
	ottService    = "49"
	unbindService = "09"
)

// snapText returns what SNAP signs. It hashes the body less its white space.
func snapText(path string, body []byte, timestamp string) []byte {
	var minified bytes.Buffer
	if json.Compact(&minified, body) == nil {
		body = minified.Bytes()
	}
	digest := sha256.Sum256(body)
	return []byte(strings.Join([]string{http.MethodPost, path, hex.EncodeToString(digest[:]), timestamp}, ":"))
}

func (s snapAPI) read(keys *keyring, r *http.Request, raw []byte) (*request, string) {
	req := &request{keys: keys, path: r.URL.Path, header: r.Header, body: decode(raw)}
	timestamp, externalID := r.Header.Get("X-TIMESTAMP"), r.Header.Get("X-EXTERNAL-ID")
	req.check("X-TIMESTAMP", isStamp(timestamp))

	text := snapText(r.URL.Path, raw, timestamp)
	if s.service == tokenService { // DANA's own clients leave out CHANNEL-ID or X-PARTNER-ID here
		req.check("X-CLIENT-KEY", r.Header.Get("X-CLIENT-KEY") != "")
		text = []byte(clientID + "|" + timestamp)
	} else {
		req.check("X-PARTNER-ID", r.Header.Get("X-PARTNER-ID") != "")
		req.check("CHANNEL-ID", r.Header.Get("CHANNEL-ID") != "")
		req.check("X-EXTERNAL-ID", externalID != "" && len(externalID) <= 36)
	}
	if req.bad != "" {
		return req, "400" + s.service + "02"
	}
	for _, name := range []string{"X-CLIENT-KEY", "X-PARTNER-ID"} {
		if id := r.Header.Get(name); id != "" && id != clientID {
			// This code also stands for a dead token. By the word "signature" a client
			// knows that its own credentials are at fault.
			req.culprit, req.bad = name, "Unknown client in "+name+", so there is no key to check its signature with"
			return req, "401" + s.service + "00"
		}
	}
	if !req.verify(keys.merchant(), text, r.Header.Get("X-SIGNATURE")) {
		req.bad = "Invalid Signature"
		return req, "401" + s.service + "00"
	}
	return req, ""
}

func (s snapAPI) succeed(_ *request, members object) reply {
	body := object{"responseCode": "200" + s.service + "00", "responseMessage": "Successful"}
	maps.Copy(body, members)
	return reply{http.StatusOK, encode(body)}
}

func (snapAPI) resultMembers(r dana.Result) object {
	return object{"responseCode": r.Code, "responseMessage": r.Message}
}

func (snapAPI) fail(req *request, code string) reply {
	status, _ := strconv.Atoi(code[:min(3, len(code))])
	if status < 200 || status > 599 {
		status = http.StatusBadRequest
	}
	message := strings.TrimSuffix(http.StatusText(status)+". "+req.bad, ". ")
	return reply{status, encode(object{"responseCode": code, "responseMessage": message})}
}

// customerToken reads the access token of a call that is made for a customer.
func (r *request) customerToken() string {
	token := r.required("additionalInfo.accessToken", 512)
	r.check("X-DEVICE-ID", r.header.Get("X-DEVICE-ID") == r.required("additionalInfo.deviceId", unlimited))
	r.check("Authorization-Customer", r.header.Get("Authorization-Customer") == "Bearer "+token)
	return token
}
