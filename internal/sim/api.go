package sim

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"
)

// apiFunc serves one route of the JSON API, and returns what to answer with.
type apiFunc func(*world, *http.Request) (any, error)

// issuing marks an answer whose purpose is to hand out a token, and which
// therefore is not masked.
type issuing struct{ answer any }

// apiRoutes has the API by path and method. docs/simulator.md documents each route.
func (p *process) apiRoutes() map[string]map[string]apiFunc {
	return map[string]map[string]apiFunc{
		"/api/customers":                     {"GET": listCustomers, "POST": createCustomer},
		"/api/customers/{id}":                {"GET": getCustomer},
		"/api/customers/{id}/balance":        {"PUT": setBalance},
		"/api/customers/{id}/rebind":         {"POST": rebind},
		"/api/customers/{id}/unbind":         {"POST": unbind},
		"/api/approve":                       {"POST": answerPage((*world).Approve)},
		"/api/decline":                       {"POST": answerPage((*world).Decline)},
		"/api/subscriptions":                 {"GET": listSubscriptions, "POST": createSubscription},
		"/api/subscriptions/{id}":            {"GET": getSubscription},
		"/api/subscriptions/{id}/next-cycle": {"POST": nextCycle},
		"/api/subscriptions/{id}/end":        {"POST": endSubscription},
		"/api/faults":                        {"GET": listFaults, "POST": addFault, "DELETE": clearFaults},
		"/api/settings":                      {"GET": getSettings, "PATCH": p.changeSettings},
		"/api/quirks":                        {"GET": listQuirks},
		"/api/notices":                       {"GET": listNotices},
		"/api/notices/{id}/redeliver":        {"POST": redeliver},
		"/api/ledger":                        {"GET": getLedger},
		"/api/requests":                      {"GET": listRequests},
		"/api/reset":                         {"POST": p.resetAll},
	}
}

func (p *process) api() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		writeError(w, refusal(http.StatusNotFound, "the API has no such route"))
	})
	for path, methods := range p.apiRoutes() {
		allowed := strings.Join(slices.Sorted(maps.Keys(methods)), ", ")
		mux.HandleFunc(path, func(w http.ResponseWriter, r *http.Request) {
			serve := methods[r.Method]
			if serve == nil {
				w.Header().Set("Allow", allowed)
				writeError(w, refusal(http.StatusMethodNotAllowed, "this route takes %s", allowed))
				return
			}
			r.Body = http.MaxBytesReader(w, r.Body, maxAPIBody)
			if answer, err := serve(p.world.Load(), r); err != nil {
				writeError(w, err)
			} else {
				writeJSON(w, http.StatusOK, answer)
			}
		})
	}
	return mux
}

// apiError is an error with an HTTP status. Any other error is bad input.
type apiError struct {
	status int
	text   string
}

func (e *apiError) Error() string { return e.text }

func refusal(status int, format string, args ...any) error {
	return &apiError{status, fmt.Sprintf(format, args...)}
}

func writeError(w http.ResponseWriter, err error) {
	refused := &apiError{status: http.StatusBadRequest}
	errors.As(err, &refused)
	writeJSON(w, refused.status, map[string]string{"error": strings.TrimPrefix(err.Error(), "danatest: ")})
}

func writeJSON(w http.ResponseWriter, status int, answer any) {
	secret, unmasked := answer.(issuing)
	if unmasked {
		answer = secret.answer
	}
	body, err := json.MarshalIndent(answer, "", "  ")
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	if !unmasked {
		body = maskIssued(body)
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n')) // the client may have gone
}

const maxAPIBody = 64 << 10

// readJSON reads the request's body, in which every member must be one of T's.
// No body stands for an empty object.
func readJSON[T any](r *http.Request) (in T, err error) {
	data, err := io.ReadAll(r.Body)
	if tooLarge := new(http.MaxBytesError); errors.As(err, &tooLarge) {
		return in, refusal(http.StatusRequestEntityTooLarge, "the body is over %d bytes", tooLarge.Limit)
	}
	if data = bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\ufeff"))); err != nil || len(data) == 0 {
		return in, err
	}
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.DisallowUnknownFields()
	var mistyped *json.UnmarshalTypeError
	switch err := dec.Decode(&in); {
	case errors.As(err, &mistyped) && mistyped.Field != "":
		// The decoder's path has the Go name of an embedded struct in it.
		return in, fmt.Errorf("%s must be %s, not this %s", strings.TrimPrefix(mistyped.Field, "Fault."), describeType(mistyped.Type), mistyped.Value)
	case mistyped != nil:
		return in, errors.New("the body must be a JSON object")
	case err != nil:
		return in, fmt.Errorf("the body is not the JSON that this route takes: %s", strings.TrimPrefix(err.Error(), "json: "))
	case dec.InputOffset() < int64(len(data)):
		return in, errors.New("the body has more after its JSON object")
	}
	return in, nil
}

func describeType(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Bool:
		return "true or false"
	case reflect.String:
		return "a string"
	case reflect.Slice:
		return "an array"
	case reflect.Struct:
		return "an amount such as " + exampleAmount
	default:
		return "a whole number"
	}
}
