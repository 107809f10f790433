package dana_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

const (
	reminderFunction = "dana.recurring.subscription.ipg.init"
	finishFunction   = "dana.acquiring.order.finishNotify"
	unbindFunction   = "dana.oauth.unbind.notify"

	reminderBody = `{"subscriptionId":"sub-1","merchantId":"m","productName":"Gold","scheduleTime":"1772397000000","transactionId":"trx-1","publicId":7}`
	finishBody   = `{"acquirementId":"acq-1","merchantTransId":"trx-1-1","merchantId":"216600000000000000001","orderAmount":{"value":"2500000","currency":"IDR"},` +
		`"acquirementStatus":"SUCCESS","createdTime":"2026-03-01T20:30:00Z","finishedTime":"2026-03-01T20:30:01Z","extendInfo":"{\"a\": 1}"}`
	snapBody = `{"originalPartnerReferenceNo":"trx-1-1", "originalReferenceNo":"acq-1","merchantId":"216600000000000000001","amount":{"value":"25000","currency":"IDR"},` +
		`"latestTransactionStatus":"00","createdTime":"2026-03-01T20:30:00Z","finishedTime":"2026-03-01T20:30:01Z","additionalInfo":{"a": 1}}`
	unbindBody = `{"unbindAccessToken":["` + string(accessToken) + `"],"unbindTime":"2026-03-01T20:30:00Z"}`
)

func openAPINotice(function, body string) string {
	config := danatest.Config()
	return sealed("request", payload(map[string]string{
		"version": "2.0", "function": function, "clientId": config.ClientID, "clientSecret": string(config.ClientSecret),
		"reqMsgId": "msg-1", "reqTime": "2020-01-01T00:00:00+07:00",
	}, body))
}

func posted(path, body string) *http.Request {
	return httptest.NewRequestWithContext(context.Background(), http.MethodPost, path, strings.NewReader(body))
}

func snapNotice(signedPath, calledPath, body string) *http.Request {
	const timestamp = "2020-01-01T00:00:00+07:00"
	r := posted(calledPath, body)
	r.Header.Set("X-TIMESTAMP", timestamp)
	r.Header.Set("X-SIGNATURE", danatest.Sign(fmt.Appendf(nil, "POST:%s:%x:%s", signedPath, sha256.Sum256([]byte(body)), timestamp)))
	return r
}

// inbox records what a handler's callbacks receive, and what it logs.
type inbox struct {
	events []any
	logged bytes.Buffer
	result func() error
}

func (in *inbox) take(event any) error {
	in.events = append(in.events, event)
	if in.result != nil {
		return in.result()
	}
	return nil
}

func (in *inbox) funcs() dana.NotificationFuncs {
	return dana.NotificationFuncs{
		Reminder: func(_ context.Context, r dana.Reminder) error { return in.take(r) },
		Paid:     func(_ context.Context, p dana.PaymentNotice) error { return in.take(p) },
		Closed:   func(_ context.Context, p dana.PaymentNotice) error { return in.take("closed " + p.MerchantTransID) },
		Unbound:  func(_ context.Context, u dana.UnbindNotice) error { return in.take(u) },
		Other: func(_ context.Context, n dana.Notification) error {
			return in.take("other " + n.Function + string(n.Raw))
		},
	}
}

func (in *inbox) serve(config dana.Config, funcs dana.NotificationFuncs, r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	must(dana.NewClient(config, dana.WithLogger(slog.New(slog.NewTextHandler(&in.logged, nil))))).NotificationHandler(funcs).ServeHTTP(w, r)
	return w
}

// answer returns an acknowledgement's status and code, after checking its signature.
func answer(t *testing.T, w *httptest.ResponseRecorder) string {
	t.Helper()
	var env struct {
		Response                json.RawMessage
		Signature, ResponseCode string
	}
	require.NoError(t, json.Unmarshal(w.Body.Bytes(), &env), "%s", w.Body)
	assert.Equal(t, "application/json", w.Header().Get("Content-Type"))
	if env.Response == nil {
		return fmt.Sprint(w.Code, " ", env.ResponseCode)
	}
	requireSignedBy(t, danatest.Config().Signer, string(env.Response), env.Signature)
	var ack struct {
		Head map[string]string
		Body struct{ ResultInfo map[string]string }
	}
	require.NoError(t, json.Unmarshal(env.Response, &ack))
	assert.Len(t, ack.Head, 5)
	assert.Equal(t, "2.0 msg-1 danatest-client", ack.Head["version"]+" "+ack.Head["reqMsgId"]+" "+ack.Head["clientId"])
	return fmt.Sprint(w.Code, " ", ack.Body.ResultInfo["resultStatus"], " ", ack.Body.ResultInfo["resultCodeId"], " ", ack.Body.ResultInfo["resultCode"])
}

const (
	confirmed, again         = "200 S 00000000 SUCCESS", "200 U 00000900 SYSTEM_ERROR"
	unbindAgain              = "200 F 00000900 SYSTEM_ERROR"
	snapConfirmed, snapAgain = "200 2005600", "500 5005601"
)

func TestNotificationsReachTheirCallback(t *testing.T) {
	paid := dana.PaymentNotice{
		MerchantTransID: "trx-1-1", AcquirementID: "acq-1", MerchantID: "216600000000000000001", Amount: dana.IDR(25_000),
		Status: dana.PaymentSuccess, CreatedTime: someTime, FinishedTime: someTime.Add(time.Second), ExtendInfo: dana.Raw(`{"a": 1}`),
	}
	open := func(function, body string) func() *http.Request {
		return func() *http.Request { return posted("/dana", openAPINotice(function, body)) }
	}
	snap := func(body string) func() *http.Request {
		return func() *http.Request { return snapNotice("/dana", "/dana?x=1", body) }
	}
	paying, snapPending := strings.Replace(finishBody, "SUCCESS", "PAYING", 1), strings.Replace(snapBody, `"00"`, `"03"`, 1)
	for name, tt := range map[string]struct {
		request        func() *http.Request
		want           any
		snap, required bool
	}{
		"reminder": {open(reminderFunction, reminderBody), dana.Reminder{
			SubscriptionID: "sub-1", TransactionID: "trx-1", ScheduleTime: someTime, MerchantID: "m", ProductName: "Gold", PublicID: "7",
		}, false, true},
		"paid":           {open(finishFunction, finishBody), paid, false, true},
		"closed":         {open(finishFunction, strings.Replace(finishBody, "SUCCESS", "CLOSED", 1)), "closed trx-1-1", false, false},
		"another status": {open(finishFunction, paying), "other " + finishFunction + paying, false, false},
		"no status":      {open(finishFunction, `{"merchantTransId":"trx-1-1"}`), "other " + finishFunction + `{"merchantTransId":"trx-1-1"}`, false, false},
		"unbound":        {open(unbindFunction, unbindBody), dana.UnbindNotice{AccessTokens: []dana.Secret{accessToken}, UnbindTime: someTime}, false, false},
		"unknown":        {open("dana.new", `{"a":1}`), `other dana.new{"a":1}`, false, false},
		"SNAP paid":      {snap(snapBody), paid, true, true},
		"SNAP closed":    {snap(strings.Replace(snapBody, `"00"`, `"05"`, 1)), "closed trx-1-1", true, false},
		"SNAP other":     {snap(snapPending), "other " + snapPending, true, false},
	} {
		t.Run(name, func(t *testing.T) {
			yes, no := confirmed, again
			if tt.snap {
				yes, no = snapConfirmed, snapAgain
			} else if name == "unbound" {
				no = unbindAgain
			}
			in := new(inbox)
			assert.Equal(t, yes, answer(t, in.serve(danatest.Config(), in.funcs(), tt.request())))
			assert.Equal(t, []any{tt.want}, in.events)
			assertNoSecret(t, name, shown(in.events[0]))
			assert.Empty(t, in.logged.String())

			for _, result := range []func() error{func() error { return errors.New("table\nis full") }, func() error { panic("table\nis full") }} {
				in := &inbox{result: result}
				w := in.serve(danatest.Config(), in.funcs(), tt.request())
				assert.Equal(t, no, answer(t, w))
				assert.NotContains(t, w.Body.String(), "is full")
				assert.Contains(t, in.logged.String(), "table is full")
				assertNoSecret(t, name, in.logged.String())
			}

			if tt.required {
				assert.Equal(t, no, answer(t, in.serve(danatest.Config(), dana.NotificationFuncs{Other: in.funcs().Other}, tt.request())))
				assert.Contains(t, in.logged.String(), "no callback")
			} else {
				assert.Equal(t, yes, answer(t, in.serve(danatest.Config(), dana.NotificationFuncs{}, tt.request())))
				assert.Regexp(t, `^\S+ level=WARN msg="dana notification acknowledged without a callback.*\n$`, in.logged.String())
				assert.Equal(t, name != "unbound" && name != "unknown", strings.Contains(in.logged.String(), "ref=trx-1-1"))
				assertNoSecret(t, name, in.logged.String())
			}
		})
	}
}

func TestBadNotificationsAreRefusedUnsigned(t *testing.T) {
	good := openAPINotice(reminderFunction, reminderBody)
	endless := posted("/", "")
	endless.Body, endless.ContentLength = io.NopCloser(strings.NewReader(good+strings.Repeat(" ", 1<<20))), -1
	for name, tt := range map[string]struct {
		request *http.Request
		status  int
	}{
		"GET":                   {httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", strings.NewReader(good)), 405},
		"oversized":             {posted("/", good+strings.Repeat(" ", 1<<20)), 413},
		"oversized, chunked":    {endless, 413},
		"empty":                 {posted("/", ""), 401},
		"altered":               {posted("/", strings.Replace(good, "trx-1", "trx-2", 1)), 401},
		"unsigned":              {posted("/", strings.Split(good, `,"signature"`)[0]+"}"), 401},
		"a second request":      {posted("/", strings.TrimSuffix(good, "}")+`,"Request":`+payload(map[string]string{"clientId": "danatest-client"}, "{}")+"}"), 401},
		"a reply":               {posted("/", strings.Replace(good, `"request"`, `"response"`, 1)), 401},
		"another client's":      {posted("/", sealed("request", payload(map[string]string{"clientId": "other", "function": reminderFunction}, reminderBody))), 401},
		"nobody's":              {posted("/", sealed("request", payload(map[string]string{"function": reminderFunction}, reminderBody))), 401},
		"without a cycle":       {posted("/", openAPINotice(reminderFunction, `{"subscriptionId":"sub-1"}`)), 400},
		"an unreadable amount":  {posted("/", openAPINotice(finishFunction, strings.Replace(finishBody, "2500000", "25.000", 1))), 400},
		"a token for a list":    {posted("/", openAPINotice(unbindFunction, `{"unbindAccessToken":"`+string(accessToken)+`"}`)), 400},
		"SNAP unsigned":         {posted("/", snapBody), 401},
		"SNAP for another path": {snapNotice("/other", "/dana", snapBody), 401},
		"SNAP for another shop": {snapNotice("/dana", "/dana", strings.Replace(snapBody, "2166", "2167", 1)), 401},
	} {
		in := new(inbox)
		w := in.serve(danatest.Config(), in.funcs(), tt.request)
		assert.Equal(t, tt.status, w.Code, name)
		assert.Equal(t, http.StatusText(tt.status), w.Body.String(), name)
		assert.Empty(t, in.events, name)
		assert.Equal(t, 1, strings.Count(in.logged.String(), "\n"), name)
		assertNoSecret(t, name, in.logged.String())
	}
}

func TestSNAPPath(t *testing.T) {
	in, config := new(inbox), danatest.Config()
	w := httptest.NewRecorder()
	http.StripPrefix("/hooks", must(dana.NewClient(config)).NotificationHandler(in.funcs())).ServeHTTP(w, snapNotice("/hooks/dana", "/hooks/dana", snapBody))
	assert.Equal(t, snapConfirmed, answer(t, w))

	config.NotificationPath = "/public/dana"
	assert.Equal(t, snapConfirmed, answer(t, in.serve(config, in.funcs(), snapNotice("/public/dana", "/internal", snapBody))))
}

func TestNotificationKeys(t *testing.T) {
	client := must(dana.NewClient(danatest.Config()))
	key := func(r *http.Request) string {
		n := must(client.ParseNotification(must(io.ReadAll(r.Body)), dana.SNAPHeaders{Path: r.URL.Path, Signature: r.Header.Get("X-SIGNATURE"), Timestamp: r.Header.Get("X-TIMESTAMP")}))
		assertNoSecret(t, "a key", n.Key()+shown(n))
		return n.Key()
	}
	seen := map[string]bool{}
	for _, event := range [][2]string{
		{reminderFunction, reminderBody}, {reminderFunction, strings.Replace(reminderBody, "trx-1", "trx-2", 1)},
		{finishFunction, finishBody}, {finishFunction, strings.Replace(finishBody, "SUCCESS", "CLOSED", 1)},
		{unbindFunction, unbindBody}, {unbindFunction, strings.Replace(unbindBody, "customer", "other", 1)},
		{"dana.new", `{"a":1}`}, {"dana.new", `{"a":2}`},
	} {
		first := key(danatest.NewNotification("/", event[0], event[1]))
		assert.Equal(t, first, key(danatest.NewNotification("/", event[0], event[1])))
		assert.False(t, seen[first], first)
		seen[first] = true
	}
	assert.Equal(t, "payment:acq-1:SUCCESS", key(snapNotice("/", "/", snapBody)))
	assert.True(t, seen["payment:acq-1:SUCCESS"] && seen["reminder:sub-1:trx-1"], "merchants store keys, so they cannot change")
}

func TestNothingIsAcknowledgedWithoutASignature(t *testing.T) {
	in, config := new(inbox), danatest.Config()
	config.Signer = &flakySigner{config.Signer, 0}
	assert.Equal(t, 500, in.serve(config, in.funcs(), posted("/", openAPINotice(reminderFunction, reminderBody))).Code)
	assert.Contains(t, in.logged.String(), "the KMS is down")

	assert.Equal(t, 500, in.serve(dana.Config{Card: config.Card}, in.funcs(), posted("/", "{}")).Code)
}

func TestSNAPSignatureAsVendorsMakeIt(t *testing.T) {
	var minified bytes.Buffer
	require.NoError(t, json.Compact(&minified, []byte(snapBody)))
	sending := func(body string, r *http.Request) *http.Request {
		r.Body, r.ContentLength = io.NopCloser(strings.NewReader(body)), int64(len(body))
		return r
	}
	for name, tt := range map[string]struct {
		publicPath string
		request    *http.Request
	}{
		"minified":           {"", sending(snapBody+"\n", snapNotice("/n", "/n", minified.String()))},
		"a byte-order mark":  {"", sending("\uFEFF"+snapBody, snapNotice("/n", "/n", minified.String()))},
		"with the query":     {"", snapNotice("/n?shop=7", "/n?shop=7", snapBody)},
		"without the query":  {"", snapNotice("/n", "/n?shop=7", snapBody)},
		"rewritten":          {"/public", snapNotice("/public?shop=7", "/n?shop=7", snapBody)},
		"the query was lost": {"/public?shop=7", snapNotice("/public?shop=7", "/n", snapBody)},
	} {
		in, config := new(inbox), danatest.Config()
		config.NotificationPath = tt.publicPath
		w := in.serve(config, in.funcs(), tt.request)
		assert.Equal(t, snapConfirmed, answer(t, w), name)
		assert.Regexp(t, `^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\+07:00$`, w.Header().Get("X-TIMESTAMP"))
	}
	for name, r := range map[string]*http.Request{
		"another query":     snapNotice("/n?shop=8", "/n?shop=7", snapBody),
		"space in a string": sending(strings.Replace(snapBody, "trx-1-1", "trx-1 -1", 1), snapNotice("/n", "/n", minified.String())),
	} {
		in := new(inbox)
		assert.Equal(t, http.StatusUnauthorized, in.serve(danatest.Config(), in.funcs(), r).Code, name)
	}
}

func TestBodyThatMiddlewareHasRead(t *testing.T) {
	drained, closed := posted("/", openAPINotice(reminderFunction, reminderBody)), posted("/", "")
	must(io.ReadAll(drained.Body))
	closed.Body = io.NopCloser(iotest.ErrReader(http.ErrBodyReadAfterClose))
	for _, r := range []*http.Request{drained, closed} {
		in := new(inbox)
		in.serve(danatest.Config(), in.funcs(), r)
		assert.Contains(t, in.logged.String(), "its body is empty, most likely because middleware has read it")
	}
}
