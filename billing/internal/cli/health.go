package cli

import (
	"context"
	"fmt"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tools"
)

type healthCommand struct{}

func (healthCommand) Help() string {
	return `It reports overdue work, undelivered events and open flags, from the database alone. It exits with 0 only if all is well, so a monitor can run it.

    dana-billing health --json`
}

type healthView struct {
	Healthy            bool                     `json:"healthy"`
	Problems           []string                 `json:"problems"`
	OverdueWork        int                      `json:"overdueWork"`
	OverdueSeconds     int                      `json:"overdueSeconds"`
	UndeliveredEvents  int                      `json:"undeliveredEvents"`
	UndeliveredSeconds int                      `json:"undeliveredSeconds"`
	Flags              map[billing.FlagKind]int `json:"flags"`
}

func (healthCommand) Run(ctx context.Context, s *session) error {
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		h, err := e.Health(ctx)
		if err != nil {
			return err
		}
		s.warnIfEmpty(ctx, e)
		view := healthView{
			len(h.Problems) == 0, append([]string{}, h.Problems...),
			h.OverdueWork, int(h.OverdueFor.Seconds()), h.UndeliveredEvents, int(h.UndeliveredFor.Seconds()), h.Flags,
		}
		if view.Healthy {
			return s.result(view, "All is well.")
		}
		if err := s.result(view, h.Problems...); err != nil {
			return err
		}
		return fmt.Errorf("the engine has %s", tools.Count(len(h.Problems), "problem"))
	})
}
