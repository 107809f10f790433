package sim

import (
	"time"

	"github.com/dana/dana/internal/simhook"
)

// lastDoubling is where the wait between deliveries stops growing: at 32 seconds.
const lastDoubling = 5

// scheduleRedelivery follows up a failed delivery. A withheld notice has had no
// delivery, so it never comes here.
func (p *process) scheduleRedelivery(w *world, n simhook.Notice) {
	if n.Status != simhook.Failed || n.Deliveries > p.Redeliveries {
		return
	}
	time.AfterFunc(p.firstWait<<min(n.Deliveries-1, lastDoubling), func() {
		// A delivery by hand in the meantime has scheduled its own follow-up.
		if !w.ended.Load() && w.Notice(n.Number).Deliveries == n.Deliveries {
			_ = w.Redeliver(n.Number) // the notice keeps the outcome
		}
	})
}
