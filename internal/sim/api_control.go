package sim

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/dana/dana/danatest"
	"github.com/dana/dana/internal/simhook"
)

const (
	maxFaults  = 1000 // in one call's queue
	maxDelayMS = 600_000
)

func listFaults(w *world, _ *http.Request) (any, error) {
	faults := w.State().Faults
	maps.DeleteFunc(faults, func(_ string, queue []simhook.Fault) bool { return len(queue) == 0 })
	return faults, nil
}

func addFault(w *world, r *http.Request) (any, error) {
	in, err := readJSON[struct {
		Path  string `json:"path"`
		Times *int   `json:"times"`
		simhook.Fault
	}](r)
	if err != nil {
		return nil, err
	}
	times := 1
	if in.Times != nil {
		times = *in.Times
	}
	switch queue, known := w.State().Faults[in.Path]; {
	case !known:
		return nil, fmt.Errorf("path must be that of a call: %v", slices.Sorted(maps.Keys(callNames)))
	case in.HTTPStatus != 0 && (in.HTTPStatus < 200 || in.HTTPStatus > 599):
		return nil, errors.New("httpStatus must be from 200 to 599")
	case len(in.Code) > 64:
		return nil, errors.New("code must have at most 64 bytes")
	case in.DelayMS < 0 || in.DelayMS > maxDelayMS:
		return nil, fmt.Errorf("delayMs must be from 0 to %d", maxDelayMS)
	case times < 1 || times > maxFaults-len(queue):
		return nil, fmt.Errorf("times must be at least 1, and a call's queue holds at most %d faults", maxFaults)
	}
	fault := danatest.Fault{Drop: in.Drop, HTTPStatus: in.HTTPStatus, Code: in.Code, Commit: in.Commit, Delay: time.Duration(in.DelayMS) * time.Millisecond}
	w.Inject(in.Path, slices.Repeat([]danatest.Fault{fault}, times)...)
	return listFaults(w, r)
}

func clearFaults(w *world, r *http.Request) (any, error) {
	w.ClearFaults()
	return listFaults(w, r)
}

func listQuirks(*world, *http.Request) (any, error) { return everyQuirk(), nil }

func getSettings(w *world, _ *http.Request) (any, error) { return w.shown().Settings, nil }

// changeSettings changes the settings that the request names, or none if one is bad.
func (p *process) changeSettings(w *world, r *http.Request) (any, error) {
	in, err := readJSON[struct {
		NotifyURL       *string          `json:"notifyUrl"`
		SNAPNotices     *bool            `json:"snapNotices"`
		IdempotencyLast *bool            `json:"idempotencyLast"`
		Quirks          []danatest.Quirk `json:"quirks"`
	}](r)
	if err != nil {
		return nil, err
	}
	if err := checkQuirks(in.Quirks); err != nil {
		return nil, err
	}
	if in.NotifyURL != nil {
		if err := p.checkNotifyURL(*in.NotifyURL); err != nil {
			return nil, err
		}
		w.SetNotifyURL(*in.NotifyURL)
	}
	if in.SNAPNotices != nil {
		w.SetSNAPNotices(*in.SNAPNotices)
	}
	if in.IdempotencyLast != nil {
		w.SetIdempotencyLast(*in.IdempotencyLast)
	}
	if in.Quirks != nil {
		w.SetQuirks(in.Quirks...)
	}
	return getSettings(w, r)
}

// checkNotifyURL does not take the API's caller for the operator: only flags name hosts.
func (p *process) checkNotifyURL(text string) error {
	if text == "" {
		return nil
	}
	u, err := parseURL(text)
	if err != nil {
		return fmt.Errorf("notifyUrl %w", err)
	}
	if !p.mayNotify(u.Hostname()) {
		return fmt.Errorf("notifyUrl is not on loopback; start the simulator with --notify-host %s to allow it", u.Hostname())
	}
	return nil
}

// shown returns the state with its text from outside masked.
func (w *world) shown() simhook.State {
	state := w.State()
	state.Settings.NotifyURL = mask(state.Settings.NotifyURL)
	for i, n := range state.Notices {
		state.Notices[i] = shownNotice(n)
	}
	return state
}

func shownNotice(n simhook.Notice) simhook.Notice {
	if n.Error != "" {
		n.Error = excerpt(n.Error, 4*maxText)
	}
	if n.Status == simhook.Blocked {
		n.Error += "; name its host with --notify-host"
	}
	return n
}

func listNotices(w *world, _ *http.Request) (any, error) {
	w.Notices() // waits for the deliveries that calls have started
	return w.shown().Notices, nil
}

func redeliver(w *world, r *http.Request) (any, error) {
	for _, before := range w.State().Notices {
		if before.ID != r.PathValue("id") {
			continue
		}
		_ = w.Redeliver(before.Number) // the notice keeps the outcome
		after := w.Notice(before.Number)
		if after.Deliveries == before.Deliveries {
			return nil, refusal(http.StatusConflict, "the notice has nowhere to go; set --notify-url, or notifyUrl in /api/settings")
		}
		return shownNotice(after), nil
	}
	return nil, refusal(http.StatusNotFound, "no notice has the id %.64q", r.PathValue("id"))
}

func getLedger(w *world, _ *http.Request) (any, error) { return w.State().Ledger, nil }

func listRequests(w *world, _ *http.Request) (any, error) {
	calls, dropped := w.log.read()
	return struct {
		Counts  map[string]int `json:"counts"`
		Dropped int            `json:"dropped"`
		Log     []call         `json:"log"`
	}{w.State().Requests, dropped, calls}, nil
}

func (p *process) resetAll(*world, *http.Request) (any, error) {
	p.reset()
	return struct{}{}, nil
}
